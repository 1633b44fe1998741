"""Sharing the simulated experiments of a power analysis out among the processor's cores."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from labdb.analysis.fitting.options import Progress
from labdb.analysis.power.trials import Scenario, TrialBatch, Trials, run_batch
from labdb.models import own

# Censuses simulated in one batch: enough to share the cost of setting up, and few enough to hold at once.
_BATCH_CENSUSES = 100_000
# Starting the other processes takes about a second, so shorter work is quicker without them.
_WORTH_SHARING_SECONDS = 4.0


def all_cores() -> int:
    """The cores that this process may use."""
    from joblib import cpu_count

    return int(cpu_count())


def cores_under_server() -> int:
    """All the cores but one, which is left for the bench."""
    return max(all_cores() - 1, 1)


def split_into_batches(replicates: int, censuses: int, experiments: int, effort: int) -> list[TrialBatch]:
    """A design's experiments in even batches. `effort` is the work of one, in censuses."""
    count = min(-(-experiments * effort // _BATCH_CENSUSES), experiments)
    return [
        TrialBatch(replicates, censuses, number, len(range(number, experiments, count)))
        for number in range(count)
    ]


def run_batches(
    scenario: Scenario, batches: Sequence[TrialBatch], workers: int, progress: Progress | None
) -> list[Trials]:
    """The trials of each batch, which are the same however many `workers` share them."""
    total, done, finished = sum(map(_size, batches)), 0, []
    if progress:
        progress(0, total)
    for batch, trials in zip(batches, _in_order(scenario, batches, workers), strict=True):
        finished.append(trials)
        done += _size(batch)
        if progress:
            progress(done, total)
    return finished


def _size(batch: TrialBatch) -> int:
    return batch.replicates * batch.censuses * batch.experiments


def _in_order(scenario: Scenario, batches: Sequence[TrialBatch], workers: int) -> Iterator[Trials]:
    """The first batch runs here. It shows any fault plainly, and whether the rest are worth sharing."""
    first, *rest = batches
    began = time.perf_counter()
    yield run_batch(scenario, first)
    seconds_left = (time.perf_counter() - began) * sum(map(_size, rest)) / _size(first)
    if min(workers, len(rest)) < 2 or seconds_left < _WORTH_SHARING_SECONDS:
        yield from (run_batch(scenario, batch) for batch in rest)
        return
    from joblib import Parallel, delayed

    files = own.offered_files()
    jobs = (delayed(_run_elsewhere)(files, scenario, batch) for batch in rest)
    yield from Parallel(min(workers, len(rest)), return_as="generator")(jobs)


def _run_elsewhere(model_files: Sequence[Path], scenario: Scenario, batch: TrialBatch) -> Trials:
    """A process may have served an earlier run, with other files of a lab's own models."""
    own.forget_model_files()
    for path in model_files:
        own.offer_model_file(path)
    return run_batch(scenario, batch)
