"""The Python that an add-in is tied to."""

import sys
from pathlib import Path

# -P keeps the current folder, which may be a workbook's, off the import path. -E does the same
# for PYTHONPATH. Unlike -I, they leave packages that were installed with --user.
ISOLATION = ("-E", "-P")


def interpreter() -> str:
    """This Python under one name, whether it was started as python, python3 or python3.11."""
    running = Path(sys.executable)
    plain = running.with_name("python")
    return str(plain if plain.exists() and plain.samefile(running) else running)
