"""Timing that a busy machine does not tilt, and printing the figures as Markdown."""

import time
from collections.abc import Callable, Iterable, Sequence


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
