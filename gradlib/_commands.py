"""What each command does. It takes the parsed arguments and returns the exit status.

The paper's modules are slow to import, so only the commands that need them do.
"""

import json
import math
import secrets
import textwrap
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

import gradpaper
from gradlib import __version__
from gradlib._checks import check_int, check_positive
from gradlib.analysis.estimates import Estimate
from gradlib.cli import log
from gradlib.measurement import classification
from gradlib.measurement.hull_statistics import HullStatistics, measure_hull
from gradlib.simulation.models import Model, as_model
from gradlib.study import runner, store
from gradlib.study import verify as verification
from gradlib.study.records import read_records


def _status(errors: list[str]) -> int:
    for error in errors:
        log(error)
    return 1 if errors else 0


def _check_workers(workers: int | None) -> None:
    if workers is not None:
        check_int("workers", workers, minimum=1, maximum=4096)


def _model(args: Namespace) -> Model:
    model = as_model(args.model)
    return replace(model, update=args.update or model.update)


def _estimates(found: HullStatistics) -> dict[str, Estimate]:
    return {name: getattr(found, name) for name in ("width", "length_per_row", "centre")}


def _print_json(**fields: object) -> None:
    def numbers(estimate: Estimate) -> dict[str, float | None]:
        return {k: x if math.isfinite(x) else None for k, x in asdict(estimate).items()}

    print(json.dumps(fields | {"gradlib": __version__}, indent=2, default=numbers))


def hull(args: Namespace) -> int:
    model, setting = _model(args), {"precision": args.precision, "seed": args.seed}
    _check_workers(args.workers)
    estimates = _estimates(measure_hull(model, args.g, workers=args.workers, **setting))
    if args.json:
        _print_json(model=model.name, g=args.g, **setting, **estimates)
    else:
        print(f"{model.name} at g = {args.g:g}, seed {args.seed}")
        for name, estimate in estimates.items():
            print(f"{name.replace('_', ' '):16}{estimate}")
    return 0


def classify(args: Namespace) -> int:
    model, setting = _model(args), {"effort": args.effort, "seed": args.seed}
    _check_workers(args.workers)
    found = classification.classify(model, workers=args.workers, **setting)
    if args.json:
        hulls = [{"g": g, **_estimates(each)} for g, each in found.hulls.items()]
        verdict = {name: getattr(found, name) for name in ("kind", "a", "b", "reason")}
        _print_json(model=model.name, **setting, **verdict, hulls=hulls)
    else:
        print(f"{model.name}, seed {args.seed}: {found.kind}")
        if math.isfinite(found.a.value):
            print(f"a = {found.a} for the width, and b = {found.b} for the length")
        print(textwrap.fill(found.reason, 80))
    return 0


def _report(folder: Path, topics: list[str]) -> int:
    import matplotlib

    matplotlib.use("agg")  # no window, whatever the user's settings
    from gradpaper import presets, report, verdict_table

    log("writing the verdicts and the figures")
    results = store.load_results(folder)
    rows, errors = presets.judge_folder(folder, results, log)
    report.write_verdicts(rows, folder)
    errors += report.write_figures(results, topics, folder / "figures")
    print(verdict_table.as_text(rows), end="")
    log(f"see {folder / 'verdicts.md'} and {folder / 'figures'}")
    return _status(errors)


def reproduce(args: Namespace) -> int:
    from gradpaper import presets

    topics = presets.check_topics(args.only)
    _check_workers(args.workers)
    with runner.open_backend(args.workers, args.scheduler, args.wait) as backend:
        folder = store.make_folder("out", args.out)
        with store.locked(folder, log):
            plans = {topic: presets.plan(args.preset, topic) for topic in topics}
            if failures := runner.run_plans(plans, folder, backend)[1]:
                log(
                    f"{len(failures)} task(s) failed. "
                    "The others are stored; the same command tries again"
                )
                return 1
            return 0 if args.no_report else _report(folder, topics)


def claims(args: Namespace) -> int:
    folder = store.find_folder(args.results)
    from gradpaper import presets
    from gradpaper.verdict_table import as_json, as_text

    rows, errors = presets.judge_folder(folder, store.load_results(folder), log)
    print(as_json(rows) if args.json else as_text(rows, criteria=args.criteria), end="")
    return _status(errors if rows or errors else [f"{folder} holds nothing to judge"])


def verify(args: Namespace) -> int:
    from gradpaper import presets

    seconds = check_positive("seconds", args.seconds)
    seed = secrets.randbelow(10**6) if args.seed is None else check_int("seed", args.seed)
    _check_workers(args.workers)
    folder = store.find_folder(args.results)
    presets.check_topics(args.only)
    paths = [path for topic in args.only or ["*"] for path in store.record_files(folder, topic)]
    sound, damaged = read_records(dict.fromkeys(paths))
    records = [record for file in sound.values() for record in file]
    log(f"recomputing records for up to {seconds:g} s, chosen with --seed {seed}")
    outcome = verification.verify(
        records, seconds=seconds, seed=seed, workers=args.workers, progress=True
    )
    names = sorted({record.experiment for record in records})
    for name in names:
        stored = sum(record.experiment == name for record in records)
        print(f"{name:{max(map(len, names))}}  {outcome.checked[name]:4} of {stored} recomputed")
    problems = [f"damaged: {damage}" for damage in damaged] + outcome.problems
    if not outcome.checked:
        problems.append(f"no record was recomputed in {seconds:g} s, so nothing is verified")
    for problem in problems:
        print(f"FAILED {problem}")
    if not problems:
        print(f"OK: {len(records)} checksums match, and {outcome.checked.total()} recomputed agree")
    return 1 if problems else 0


def pack(args: Namespace) -> int:
    from gradpaper import presets

    source = store.find_folder(args.results)
    plans = {topic: presets.plan("paper", topic) for topic in presets.check_topics(args.only)}
    store.pack(plans, source, gradpaper.ARCHIVE)
    for topic, tasks in plans.items():
        size = sum(path.stat().st_size for path in store.record_files(gradpaper.ARCHIVE, topic))
        print(f"{topic}: {len(tasks)} records, {size / 1e6:.2f} MB, in {gradpaper.ARCHIVE}")
    return 0
