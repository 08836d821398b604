"""Timing that a busy machine does not tilt, and printing the figures as Markdown."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

Rows = Iterator[list[str]]


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    # An installed package has its bytecode, so this one may keep its own too.
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return subprocess.run(command, capture_output=True, text=True, check=True, env=settings).stdout


def peak_bytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return float("nan")
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024)


def seconds(*jobs: Callable[[], object], rounds: int = 3) -> list[float]:
    """Each job's best time. The jobs take turns, so that they share the machine's slow spells."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for position, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[position] = min(best[position], time.perf_counter() - start)
    return best


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(headers)} |\n{'|---' * len(headers)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
