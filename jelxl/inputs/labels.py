"""Matching what a user wrote above or beside a value to the name of an input."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from jelxl.errors import InputError
from jelxl.inputs.fields import FIELDS, POLICY_FIELDS, Field
from jelxl.inputs.outputs import OUTPUTS
from jelxl.inputs.units import CURRENCY, EXAMPLES, read_unit

ITEM = "item"
# Starts the names of the sheets that the macros add, and of a template's columns of live results.
OWN_PREFIX = "JEL "
_LONGEST_LABEL = 120
_UNIT = re.compile(rf"[(\[]([^()\[\]]*)[)\]]|(%|(?<![a-z])(?:{CURRENCY})\s*$)")


class Label(NamedTuple):
    field: Field
    factor: float = 1.0
    percent: bool = False


def key_of(text: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def _split(text: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", text[:_LONGEST_LABEL]).casefold()
    unit = " ".join(bracketed or bare for bracketed, bare in _UNIT.findall(text))
    return key_of(_UNIT.sub("", text)), unit


def quoted(found: object) -> str:
    """A user's value, short and on one line, for a message."""
    text = f"{found:.12g}" if isinstance(found, float) else " ".join(str(found).split())
    text = "".join(c for c in text[:60] if c.isprintable())
    text = text if len(text) <= 40 else text[:37] + "..."
    return f"'{text}'" if isinstance(found, str) else text


_OUTPUT_KEYS = {key_of(name): name for name in OUTPUTS}


def output_named(text: str) -> str | None:
    return _OUTPUT_KEYS.get(_split(text)[0])


def nearest(text: str, names: Iterable[str], cutoff: float = 0.5) -> str | None:
    by_key = {key_of(name): name for name in names}
    close = difflib.get_close_matches(_split(text)[0], by_key, 1, cutoff)
    return by_key[close[0]] if close else None


def is_item_label(cell: object) -> bool:
    return isinstance(cell, str) and key_of(cell) == ITEM


def is_carried(text: str) -> bool:
    """Labels that jelxl writes itself, which are passed on and never read as inputs."""
    return re.match(r"\s*(fit|input)[_ ]", text, re.IGNORECASE) is not None


class Vocabulary:
    """The labels that one kind of table understands."""

    def __init__(self, fields: Mapping[str, Field]) -> None:
        self.fields = fields
        self._by_key = {
            key_of(name): field
            for field in fields.values()
            for name in (field.name, *field.trade_names)
        }

    def field_of(self, cell: object) -> Field | None:
        if not isinstance(cell, str) or not cell or cell[0].isdigit():
            return None
        return self.fields.get(cell) or self._by_key.get(_split(cell)[0])

    def read(self, text: str, place: str) -> Label | None:
        """The input that a label names and its unit, or None if it names none."""
        if text in self.fields:
            return Label(self.fields[text])
        field = self.field_of(text)
        if field is None:
            return None
        written = _split(text)[1]
        conversion = read_unit(written, field.unit)
        if conversion is None:
            other = f", or write {EXAMPLES[field.unit]}" if field.unit in EXAMPLES else ""
            raise InputError(
                f"{field.name}{place}: the unit {quoted(written)} is not understood. "
                f"Give it in {field.unit.value or 'its own terms'} and leave the unit out{other}."
            )
        return Label(field, *conversion)

    def near_miss(self, text: str) -> str | None:
        """The input that a column was most likely meant to be, if any."""
        key = _split(text)[0]
        if len(key) < 5 or is_carried(text) or key in _OUTPUT_KEYS:
            return None
        for known, field in self._by_key.items():
            # A unit outside brackets, as in "holding rate per month", must not be lost.
            with_unit = key.startswith(known) and re.fullmatch(
                r"(per|in)[a-z]+|pct|percent|days|weeks|months|units|usd|eur|gbp|\d",
                key[len(known) :],
            )
            if with_unit or sorted(known) == sorted(key):
                return field.name
        close = difflib.get_close_matches(key, self._by_key, 1, 0.86)
        return self._by_key[close[0]].name if close else None

    def unknown(self, text: str, place: str) -> str:
        meant = self.near_miss(text) or nearest(text, self.fields)
        advice = f"Did you mean {meant}?" if meant else "JEL_INPUTS() and the manual list them."
        return f"{quoted(text)}{place} is not an input. {advice}"

    def name_of(self, text: str) -> str:
        """The input that an argument names; an error if there is none."""
        field = self.field_of(text)
        if field is None:
            raise InputError(self.unknown(text, ""))
        return field.name


INPUTS = Vocabulary(FIELDS)
POLICY = Vocabulary(POLICY_FIELDS)
