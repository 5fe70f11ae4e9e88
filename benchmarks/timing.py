"""Timing two things fairly, and printing the comparison."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

RATES = ["--phi-t0", "0.4", "--phi-t1", "0.2", "--phi-e0", "0.2", "--phi-e1", "0.4"]


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(*measures: Callable[[], float], repeats: int = 9) -> list[float]:
    """They take turns, so that a busy spell slows all alike. The first round only warms up."""
    rounds = [[measure() for measure in measures] for _ in range(repeats + 1)]
    return [statistics.median(column) for column in zip(*rounds[1:], strict=True)]


def process(command: Sequence[str | Path]) -> Callable[[], float]:
    return lambda: seconds(lambda: subprocess.run(command, check=True, capture_output=True))


def python(code: str) -> Callable[[], float]:
    return process([sys.executable, "-c", code])


def installed(program: str) -> Path:
    return Path(sys.executable).with_name(program)


def show_ratio(what: str, ours: float, baseline: float, most: float | None) -> None:
    target = ""
    if most is not None:
        target = f" (at most {most:.3g}: {'met' if ours <= most * baseline else 'MISSED'})"
    print(
        f"{what}: {ours * 1000:.1f} ms against {baseline * 1000:.0f} ms, "
        f"ratio {ours / baseline:.3g}{target}"
    )
