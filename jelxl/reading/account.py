"""The account of a reading: what was read as what, what was left out, and what was assumed."""

from collections.abc import Iterable
from enum import Enum
from typing import NamedTuple


class Topic(Enum):
    SOURCE = "Read"
    RENAMED = "Read as"
    UNUSED = "Not used"
    LEFT_OUT = "Left out"
    ASSUMED = "Assumed"
    JOINED = "Joined"
    DOUBT = "Check"


class Entry(NamedTuple):
    topic: Topic
    text: str  # a header for UNUSED, "header → name" for RENAMED, and otherwise sentences


def doubts_in(account: Iterable[Entry]) -> list[str]:
    """What is worth a look even where there is an answer."""
    doubtful = (Topic.LEFT_OUT, Topic.ASSUMED, Topic.DOUBT)
    return list(dict.fromkeys(entry.text for entry in account if entry.topic in doubtful))


def in_short(account: Iterable[Entry], most_listed: int = 12) -> list[str]:
    """A few lines, each said once. A run of headers shares one."""
    runs: list[tuple[Topic, list[str]]] = []
    for topic, text in account:
        start = max((at for at, run in enumerate(runs) if run[0] is Topic.SOURCE), default=0)
        listed = [texts for kind, texts in runs[start:] if kind is topic]
        if listed and topic in (Topic.RENAMED, Topic.UNUSED):
            listed[0].append(text)
        elif (topic, [text]) not in runs:
            runs.append((topic, [text]))
    lines = []
    for topic, texts in runs:
        most = len(texts) if topic is Topic.RENAMED else most_listed
        more = f" and {len(texts) - most:,} more" * (len(texts) > most)
        lines.append(f"{topic.value}: {', '.join(texts[:most])}{more}")
    return lines
