"""How the benchmarks keep time."""

import math
import time


def best_times(jobs, rounds, clock=time.process_time):
    """Each job's least CPU time, in seconds.

    The jobs take turns, so that all meet the same load and their ratios survive a machine whose
    speed wanders. The first round compiles.
    """
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = clock()
            job()
            best[name] = min(best[name], clock() - start)
    return best


def best_rates(contestants, rounds, **options):
    """The same for pairs (job, its units of work), in units per nanosecond."""
    times = best_times({name: job for name, (job, _) in contestants.items()}, rounds, **options)
    return {name: work / times[name] / 1e9 for name, (_, work) in contestants.items()}
