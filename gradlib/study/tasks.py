"""Experiments, the small seeded tasks that they are cut into, and the records that come back."""

import json
import pickle
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gradlib import __version__
from gradlib._checks import check_int, check_positive
from gradlib.study.parameters import Meaning, Parameters, canonical_json, meaning, stored_text

# The first seed of each use, so that a live run is independent of the archive.
SEEDS = {"paper": 1_000_000, "quick": 2_000_000, "live": 3_000_000}

Function = TypeVar("Function", bound=Callable[..., dict[str, Any]])


class Experiment(NamedTuple):
    function: Callable[..., dict[str, Any]]
    version: int


EXPERIMENTS: dict[str, Experiment] = {}


def experiment(name: str, *, version: int) -> Callable[[Function], Function]:
    """Register ``function(*, seed, **parameters) -> dict`` as an experiment.

    The function must be deterministic and return JSON data. Raise `version` whenever it
    would return something else for the same arguments: stored results are then recomputed.
    Draw random numbers from ``np.random.default_rng(seed)``, never from a global generator.
    """

    def register(function: Function) -> Function:
        known = EXPERIMENTS.get(name)
        if known and known.function.__module__ != function.__module__:
            raise ValueError(f"name {name!r} is taken by {known.function.__module__}")
        EXPERIMENTS[name] = Experiment(function, check_int("version", version, minimum=1))
        return function

    return register


Key = tuple[str, str, int]


def _identity(key: Key) -> tuple[str, Meaning, int]:
    return key[0], meaning(key[1]), key[2]


def plainest_first(key: Key) -> tuple[int, Key]:
    """An order in which one of a task's spellings always wins: 1e-05 before 9.999...e-06."""
    return len(key[1]), key


@dataclass(frozen=True, eq=False)
class Task:
    """One call of an experiment. `cost` is a rough guess at its CPU seconds.

    `parameters` may hold numbers, strings, models, arrays, and lists and dicts of these. The
    experiment gets a copy of what was passed, and a record holds it as JSON. Equal parameters make
    one task however they are spelled: 1 and 1.0, floats that agree to 13 digits, or, under a name
    with ``model`` in it, ``"mv1"``, ``"MV1"`` and ``Model("MV", 1)``.
    """

    experiment: str
    parameters: dict[str, Any]
    seed: int
    cost: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.experiment, str):
            raise TypeError(f"experiment must be the name given to it, got {self.experiment!r}")
        object.__setattr__(self, "parameters", Parameters(self.parameters))
        object.__setattr__(self, "seed", check_int("seed", self.seed))
        object.__setattr__(self, "cost", check_positive("cost", self.cost or 1e-6))

    @cached_property
    def key(self) -> Key:
        """The task as it is stored, which also fixes the order of records."""
        return self.experiment, canonical_json(self.parameters), self.seed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Task) and _identity(self.key) == _identity(other.key)

    def __hash__(self) -> int:
        return hash(_identity(self.key))

    def __str__(self) -> str:
        arguments = {**self.parameters, "seed": self.seed}
        listed = ", ".join(f"{name}={value!r:.40}" for name, value in arguments.items())
        return f"{self.experiment}({listed})"


@dataclass(frozen=True)
class Record:
    """What a task returned, with all that is needed to compute it again.

    `version` is that of the experiment's algorithm, and `gradlib` that of the library.
    `seconds` is the CPU time that it took, which plays no part when records are compared.
    """

    experiment: str
    parameters: dict[str, Any]
    seed: int
    data: dict[str, Any]
    version: int = 1
    gradlib: str = field(default=__version__, compare=False)
    seconds: float = field(default=0.0, compare=False)

    @cached_property
    def key(self) -> Key:
        """The key of its task."""
        return self.experiment, stored_text("parameters", self.parameters), self.seed

    @cached_property
    def task(self) -> Task:
        """The task that makes this record."""
        return Task(self.experiment, self.parameters, self.seed, self.seconds)

    @property
    def is_current(self) -> bool:
        """False if the experiment, as imported, has another version than the one that made this."""
        known = EXPERIMENTS.get(self.experiment)
        return known is None or known.version == self.version


class Results:
    """A set of records, in an order that does not depend on how they were computed."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        unique: dict[Key, Record] = {}
        versions: dict[str, int] = {}
        for record in records:
            if versions.setdefault(record.experiment, record.version) != record.version:
                raise ValueError(f"records mix two versions of experiment {record.experiment!r}")
            if unique.setdefault(record.key, record) != record:
                raise ValueError(f"records hold two different results for {record.task}")
        # Two spellings of a task gave one sample, unless the experiment seeded each differently.
        samples: dict[object, list[Any]] = {}
        for key in sorted(unique, key=plainest_first):
            if unique[key].data in (seen := samples.setdefault(_identity(key), [])):
                del unique[key]
            else:
                seen.append(unique[key].data)
        self._records = [unique[key] for key in sorted(unique)]
        self._index: dict[str, list[tuple[Meaning, list[Record]]]] = {}
        for (name, text), group in groupby(self._records, lambda record: record.key[:2]):
            self._index.setdefault(name, []).append((meaning(text), list(group)))

    def _groups(self, experiment: str, parameters: dict[str, Any]) -> list[list[Record]]:
        wanted = meaning(Parameters(parameters).text)
        groups = [group for meant, group in self._index.get(experiment, ()) if wanted <= meant]
        short = {k: float(str(v)) for k, v in parameters.items() if isinstance(v, np.float32)}
        return self._groups(experiment, parameters | short) if short and not groups else groups

    def select(self, experiment: str, /, **parameters: Any) -> list[Record]:
        """The records of an experiment that have these parameters: ``select("hull", g=0.01)``.

        Any spelling of a value will do, as for a `Task`.
        """
        return [record for group in self._groups(experiment, parameters) for record in group]

    def values(self, experiment: str, parameter: str, /, **parameters: Any) -> list[Any]:
        """The distinct values of one parameter among the selected records, in rising order."""
        firsts = [group[0] for group in self._groups(experiment, parameters)]
        firsts.sort(key=lambda r: -len(str(r.parameters[parameter])))  # the plainest stays
        found = {dict(meaning(r.key[1]))[parameter]: r.parameters[parameter] for r in firsts}
        return sorted(found.values())

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __add__(self, other: "Results") -> "Results":
        return Results([*self, *other])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Results) and self._records == other._records

    def __repr__(self) -> str:
        names = sorted({record.experiment for record in self})
        return f"<Results: {len(self)} records of {', '.join(names) or 'nothing'}>"


def find_experiment(name: str) -> Experiment:
    """The experiment that was registered under this name."""
    if name not in EXPERIMENTS:
        raise ValueError(
            f"experiment must be one of {sorted(EXPERIMENTS)}, got {name!r}: "
            "import the module that defines it"
        )
    return EXPERIMENTS[name]


def run_task(task: Task, using: Experiment | None = None) -> Record:
    """Compute one task in this thread, with its registered experiment unless given another."""
    function, version = using or find_experiment(task.experiment)
    arguments = Parameters(task.parameters).for_call(function)
    start = time.thread_time()
    data = function(seed=task.seed, **arguments)
    seconds = round(time.thread_time() - start, 3)
    data = json.loads(stored_text(f"the result of {task}", data))
    parameters = json.loads(task.key[1])
    return Record(task.experiment, parameters, task.seed, data, version, seconds=seconds)


def global_random_state() -> bytes:
    """Bytes that change whenever NumPy's global generator is seeded or used."""
    return pickle.dumps(np.random.get_state(legacy=False))  # noqa: NPY002


def warn_of_global_randomness(tasks: Iterable[Task]) -> None:
    names = " or ".join(sorted({repr(task.experiment) for task in tasks}))
    warnings.warn(
        f"experiment {names} used a global random generator, as np.random.seed does. Threads "
        "share it, so the results depend on the workers and cannot be repeated: draw from "
        "rng = np.random.default_rng(seed), and raise the experiment's version",
        RuntimeWarning,
        stacklevel=6,
    )


def __getattr__(name: str) -> Any:
    if name != "compute":  # it was released here
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gradlib.study.runner import compute

    return compute
