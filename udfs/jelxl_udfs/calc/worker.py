"""Answers Calc's requests, one line of JSON each, until its input closes."""

import json
import sys
from typing import Any

from jelxl_udfs import registry
from jelxl_udfs.arguments import Range


def _as_range(value: Any) -> Range:
    if not isinstance(value, list):
        return [[value]]
    return value if value and isinstance(value[0], list) else [value or [None]]


def answer(request: dict[str, Any]) -> Range:
    ranges = [_as_range(value) for value in request["ranges"]]
    if "function" in request:
        return registry.call(request["function"], ranges)
    from jelxl_udfs import macros

    return [list(macros.run(request["macro"], *ranges))]


def serve() -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    for line in sys.stdin.buffer:
        try:
            reply = json.dumps({"cells": answer(json.loads(line))})
        except Exception as trouble:  # one bad call must not cost the sheet its other cells
            reply = json.dumps({"trouble": f"{type(trouble).__name__}: {trouble}"})
        replies.write(reply.encode() + b"\n")
        replies.flush()


if __name__ == "__main__":
    serve()
