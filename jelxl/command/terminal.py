"""Results and messages for a person at a terminal."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.fields import Unit
from jelxl.inputs.outputs import OUTPUTS
from jelxl.models.results import Results
from jelxl.sheets.formats import figure, number_format, sentences, shown

_MOST_MESSAGES = 20
_NAMED = 4
_QUIET_SECONDS = 2.0
_SHOWN = (
    "price",
    "order_quantity",
    "cycle_days",
    "shipments",
    "profit",
    "uplift",
    "buy_forward",
    "gain",
)


def _one_line(text: str) -> str:
    """Users' text cannot move the cursor or change colours."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def tell(message: str) -> None:
    print(_one_line(message), file=sys.stderr)


def tell_some(messages: Sequence[str]) -> None:
    for message in messages[:_MOST_MESSAGES]:
        tell(message)
    if len(messages) > _MOST_MESSAGES:
        tell(f"... and {len(messages) - _MOST_MESSAGES:,} more.")


class Progress:
    """Silent for a quick run; a line every two seconds of a long one."""

    def __init__(self, verb: str = "Solved") -> None:
        self._verb, self._last = verb, time.monotonic()

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() - self._last > _QUIET_SECONDS:
            self._last = time.monotonic()
            tell(f"{self._verb} {done:,} of {total:,} rows")


def formatted(values: Sequence[object], unit: Unit) -> list[str]:
    if unit is Unit.PRICE:
        return [figure(value, unit) for value in values]
    pattern = number_format(unit, values)
    return [shown(value, pattern) for value in values]


def aligned(columns: Mapping[str, Sequence[str]], text_columns: Iterable[str]) -> str:
    left, padded = set(text_columns), []
    for name, cells in columns.items():
        texts = [name, *map(_one_line, cells)]
        width = max(map(len, texts))
        texts.insert(1, "-" * width)
        padded.append([text.ljust(width) if name in left else text.rjust(width) for text in texts])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True))


def results_text(catalogue: Catalogue, results: Results) -> str:
    if not catalogue.is_table:
        found = {name: results.values(name)[0] for name in results.names}
        known = {
            name: figure(value, OUTPUTS[name].unit)
            for name, value in found.items()
            if value not in (None, "")
        }
        note = known.pop("note", "")
        table = aligned({"output": list(known), "value": list(known.values())}, ["output"])
        return table + (f"\n{_one_line(note)}\n" if note else "")
    names = catalogue.names()
    columns = {"item": names, "model": list(results.text("model"))}
    for name in _SHOWN:
        if not np.isnan(results.number(name)).all():
            columns[name] = formatted(results.values(name), OUTPUTS[name].unit)
    columns["status"] = list(results.text("status"))
    notes = [_one_line(line) + "\n" for line in _note_lines(names, results)]
    return aligned(columns, ["item", "model", "status"]) + "\n" * bool(notes) + "".join(notes)


def _note_lines(names: list[str], results: Results) -> Iterator[str]:
    """Each remark once, with the items that it is about; then why any item has no answer."""
    about: dict[str, list[str]] = {}
    for row in results.ok.nonzero()[0].tolist():
        for sentence in sentences(results.note[row]):
            about.setdefault(sentence, []).append(names[row])
    for sentence, items in about.items():
        more = f"; and {len(items) - _NAMED:,} more" if len(items) > _NAMED else ""
        yield f"{sentence} [{'; '.join(items[:_NAMED])}{more}]"
    for row in (~results.ok).nonzero()[0].tolist():
        yield f"{names[row]}: {results.note[row]}"
