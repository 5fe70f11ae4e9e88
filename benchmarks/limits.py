"""Large and extreme designs, each in a process that may not address more than 1.5 GB. For Linux.

``python -m benchmarks limits`` runs them all, and ``python -m benchmarks.limits 20 29`` runs those
cases of the sweep. Each must end in an answer or a refusal.
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from .timing import installed

_ADDRESS_SPACE = 1_500_000_000
_MOST_CPU_SECONDS = 300
_CASES = 100

Options = dict[str, object]


def _rates(toxicity: float, efficacy: float, gap: float) -> Options:
    """From the lower rate of each endpoint."""
    rates = toxicity + gap, toxicity, efficacy, efficacy + gap
    names = "phi-t0", "phi-t1", "phi-e0", "phi-e1"
    return {name: round(rate, 3) for name, rate in zip(names, rates, strict=True)}


_RATE_RULE: Options = {"dropout": 0.2, "rate-rule": True}
_LARGE = {
    "Gaps of 5 points": _rates(0.2, 0.2, 0.05) | _RATE_RULE | {"alpha": 0.2, "power": 0.7},
    "Gaps of 10 points": _rates(0.2, 0.2, 0.1) | _RATE_RULE,
    "The same with a look": (
        _rates(0.2, 0.2, 0.1) | _RATE_RULE | {"tox-looks": "1/2", "eff-looks": "1/2"}
    ),
    "500 per arm with 50% dropout": _rates(0.2, 0.2, 0.2) | {"n": 500, "dropout": 0.5},
}


def _assumptions(rng: random.Random, doses: int, gaps: tuple[float, ...]) -> Options:
    gap = rng.choice(gaps)
    toxicity, efficacy = (rng.choice((0.001, 0.05, 0.2, 0.4, 0.99 - gap)) for _ in range(2))
    return _rates(toxicity, efficacy, gap) | {
        "doses": doses,
        "alpha": rng.choice((0.01, 0.1, 0.1, 0.2, 0.3)),
        "power": rng.choice((0.5, 0.7, 0.8, 0.8, 0.95)),
        "power-type": rng.choice((1, 1, 2)),
        "rho": rng.choice((-0.999, -0.5, 0, 0.5, 0.5, 0.999)),
        "pooling": rng.choice(("both", "both", "both", "toxicity", "efficacy", "none")),
        "strict-alpha": rng.random() < 0.25,
    }


def _looks(rng: random.Random, counts: tuple[int, ...]) -> Options:
    count = rng.choice(counts)
    if not count:
        return {}
    times = ",".join(f"{k + 1}/{count + 1}" for k in range(count))
    looks: Options = {"tox-looks": times, "stop-higher-doses": rng.random() < 0.4}
    if rng.random() < 0.75:
        looks["eff-looks"] = times
    if rng.random() < 0.4:
        looks |= {"accrual": rng.choice((2, 10, 100)), "pause-at-looks": rng.random() < 0.2}
        looks |= {"tox-follow-up": rng.choice((4, 26)), "eff-follow-up": rng.choice((12, 104))}
    return looks


def _plain(rng: random.Random) -> Options:
    options = _assumptions(rng, rng.randint(2, 6), (0.01, 0.05, 0.1, 0.2))
    return options | {"n": rng.choice((False, False, 1, 500))}


def _two_large_arms(rng: random.Random) -> Options:
    options = _assumptions(rng, 2, (0.05, 0.1)) | _looks(rng, (0, 0, 1, 12))
    return options | {"n": rng.choice((300, 500)), "dropout": rng.choice((0.2, 0.5, 0.9, 0.9999))}


def _two_arms_with_a_rate_rule(rng: random.Random) -> Options:
    options = _assumptions(rng, 2, (0.1, 0.2, 0.3)) | _looks(rng, (0, 1, 3))
    options |= {"rate-rule": True, "dropout": rng.choice((0.05, 0.2, 0.5, 0.99))}
    return options | {"enrol": rng.choice((False, False, 500))}


def _unequal_arms(rng: random.Random) -> Options:
    doses = rng.randint(2, 4)
    ratio = ":".join(str(rng.choice((1, 1, 2, 3, 20))) for _ in range(doses))
    dropout = rng.choice((0, 0.3)) if doses == 2 else 0
    return _assumptions(rng, doses, (0.2, 0.3)) | {"allocation": ratio, "dropout": dropout}


def _many_looks(rng: random.Random) -> Options:
    doses = rng.randint(2, 4)
    options = _assumptions(rng, doses, (0.2, 0.3)) | _looks(rng, (12,) if doses == 2 else (2, 4))
    return options | {"n": rng.choice((False, 40, 150)), "tox-cutoff": 0.99, "eff-cutoff": 0.99}


def _many_small_arms(rng: random.Random) -> Options:
    options = _assumptions(rng, rng.randint(3, 6), (0.5,)) | _looks(rng, (0, 1))
    return options | {"n": rng.choice((4, 10)), "dropout": rng.choice((0.1, 0.5, 0.99))}


def _near_the_limit(rng: random.Random) -> Options:
    options = _assumptions(rng, rng.randint(3, 4), (0.15,)) | _looks(rng, (0, 1, 2))
    n, dropout = rng.choice(((240, 0.02), (120, 0.1), (85, 0.2), (50, 0.5), (32, 0.9)))
    return options | {"pooling": "both", "n": n, "dropout": dropout}


def _many_large_arms(rng: random.Random) -> Options:
    """Most are past the limit on work."""
    options = _assumptions(rng, rng.randint(3, 6), (0.02, 0.05)) | _looks(rng, (0, 12))
    options |= {"pooling": "both", "dropout": rng.choice((0.2, 0.6, 0.99))}
    return options | {"rate-rule": True, "enrol": rng.choice((False, 500))}


def _tuned(rng: random.Random) -> Options:
    doses = rng.randint(2, 3)
    options = _assumptions(rng, doses, (0.3, 0.4) + (0.08,) * (doses == 2))
    return options | _looks(rng, (0, 0, 2, 12)) | {"tune-looks": True}


# Between them they reach each extreme. Other mixtures can take minutes each.
_KINDS: tuple[Callable[[random.Random], Options], ...] = (
    *(_plain, _two_large_arms, _two_arms_with_a_rate_rule, _unequal_arms),
    *(_many_looks, _many_small_arms, _near_the_limit, _many_large_arms, _tuned),
)


def _arguments(options: Options) -> list[str]:
    given = {name: value for name, value in options.items() if value is not False}
    return [f"--{name}" if x is True else f"--{name}={x}" for name, x in given.items()]


class _Run(NamedTuple):
    ending: str
    megabytes: float
    cpu_seconds: float
    message: str

    def __str__(self) -> str:
        return f"{self.ending}, {self.megabytes:.0f} MB, {self.cpu_seconds:.1f} s"


def _set_limits() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))
    resource.setrlimit(resource.RLIMIT_CPU, (_MOST_CPU_SECONDS, _MOST_CPU_SECONDS))


def _ending(status: int, message: str) -> str:
    if status == 0:
        return "answered"
    if message.startswith("Error: ") and "ran out of memory" not in message:
        return "no design" if status == 1 else "refused"
    return "FAILED"


def _run(options: Options) -> _Run:
    command = [str(installed("merit-lookup")), "design", *_arguments(options)]
    with tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=_set_limits
        )
        _, status, usage = os.wait4(process.pid, 0)  # which alone gives this child's own peak
        process.returncode = os.waitstatus_to_exitcode(status)
        errors.seek(0)
        last_line = errors.read().strip().rpartition("\n")[2]
    message = last_line or f"Exit status {process.returncode}"
    ending = _ending(process.returncode, message)
    return _Run(ending, usage.ru_maxrss * 1024 / 1e6, usage.ru_utime + usage.ru_stime, message)


def sweep(cases: range) -> None:
    runs = {}
    for case in cases:
        options = _KINDS[case % len(_KINDS)](random.Random(case))
        runs[case] = run = _run(options)
        print(f"Case {case}: {run}: {' '.join(_arguments(options))}", flush=True)
        if run.ending != "answered":
            print(f"    {run.message}", flush=True)
    endings = Counter(run.ending for run in runs.values())
    print(", ".join(f"{x}: {endings[x]}" for x in ("answered", "no design", "refused", "FAILED")))
    largest = max(runs, key=lambda case: runs[case].megabytes)
    slowest = max(runs, key=lambda case: runs[case].cpu_seconds)
    print(f"Most memory: case {largest}, {runs[largest]}")
    print(f"Slowest: case {slowest}, {runs[slowest]}")
    print(f"In all: {sum(run.cpu_seconds for run in runs.values()):.0f} s of CPU")


def main() -> None:
    for what, options in _LARGE.items():
        print(f"{what}: {_run(options)}", flush=True)
    sweep(range(_CASES))


if __name__ == "__main__":
    sweep(range(int(sys.argv[1]), int(sys.argv[-1]) + 1))
