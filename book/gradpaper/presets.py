"""The topics of the study: the tasks that each plans for a preset, and the claims it judges."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from gradlib._checks import check_choice
from gradlib.study.tasks import Results, Task
from gradlib.study.verdicts import Claim
from gradpaper.clusters import claims as cluster_claims
from gradpaper.clusters import tasks as cluster_tasks
from gradpaper.evidence import PRESETS
from gradpaper.hull import claims as hull_claims
from gradpaper.hull import tasks as hull_tasks
from gradpaper.interface import claims as interface_claims
from gradpaper.interface import tasks as interface_tasks
from gradpaper.other_models import claims as other_claims
from gradpaper.other_models import tasks as other_tasks
from gradpaper.phases import claims as phase_claims
from gradpaper.phases import tasks as phase_tasks
from gradpaper.score import in_table_order


class Topic(NamedTuple):
    """A topic's figures are listed in `report`, so that a verdict need not load matplotlib."""

    plan: Callable[[str], list[Task]]
    claims: Callable[[Results], list[Claim]]


TOPICS = {
    "hull": Topic(hull_tasks.plan, hull_claims.claims),
    "interface": Topic(interface_tasks.plan, interface_claims.claims),
    "clusters": Topic(cluster_tasks.plan, cluster_claims.claims),
    "phases": Topic(phase_tasks.plan, phase_claims.claims),
    "other-models": Topic(other_tasks.plan, other_claims.claims),
}


def check_topics(topics: Iterable[str] | None) -> list[str]:
    """The topics in the book's order. None means all of them."""
    chosen = TOPICS if topics is None else [check_choice("topic", t, TOPICS) for t in topics]
    return [topic for topic in TOPICS if topic in chosen]


def plan(preset: str, topic: str) -> list[Task]:
    """The tasks of one topic."""
    tasks = TOPICS[check_choice("topic", topic, TOPICS)].plan(preset)
    return list(dict.fromkeys(tasks))


def is_complete(results: Results, topic: str) -> bool:
    """Whether the results hold all of one preset's tasks for a topic, by today's algorithms."""
    current = {record.key for record in results if record.is_current}
    plans = (plan(preset, topic) for preset in reversed(PRESETS))
    return any(all(task.key in current for task in tasks) for tasks in plans)


def claims(results: Results, *, topics: Iterable[str] | None = None) -> list[Claim]:
    """Judge the paper's claims, and the book's extensions, on these results."""
    if not isinstance(results, Results):
        raise TypeError(f"results must come from load_results, got {type(results).__name__}")
    return in_table_order(
        r for topic in check_topics(topics) for r in TOPICS[topic].claims(results)
    )
