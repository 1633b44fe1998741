"""What the benchmarks share: things are timed in turn within one run, and shown as ratios."""

import compileall
import statistics
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Mapping
from pathlib import Path

import labdb


def side_by_side(tasks: Mapping[str, Callable[[], object]], rounds: int = 9) -> dict[str, float]:
    """The median seconds of each task, after one round to warm up. They take turns, to share any drift."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds + 1):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds[1:]) for name, seconds in times.items()}


def python(*args: object) -> str:
    """Run a fresh Python process, and return what it printed."""
    return subprocess.run(
        [sys.executable, *map(str, args)], check=True, stdout=subprocess.PIPE, encoding="utf-8"
    ).stdout


def command(*args: object) -> str:
    return python("-m", "labdb", *args)


def compile_package() -> None:
    """Not every installer compiles the libraries, and slow imports would flatter each ratio to them."""
    for folder in (Path(labdb.__file__).parent, sysconfig.get_path("purelib")):
        compileall.compile_dir(folder, quiet=2)


def verdict(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> None:
    """Print one figure beside its target."""
    met = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{what}: {value:.2f} (target {target}: {'met' if met else 'MISSED'})")
