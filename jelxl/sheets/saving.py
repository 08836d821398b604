"""Writing a file whole or not at all, and never over the input."""

import os
import uuid
from pathlib import Path

from jelxl.errors import InputError


def check_target(path: Path, suffixes: tuple[str, ...], source: Path | None = None) -> None:
    """Refuse a bad output path before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if source and path.exists() and source.exists() and path.samefile(source):
        raise InputError(
            f"{path} is the input file, which is never written over. Choose another name."
        )
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file.")
    for lock in (f"~${path.name}", f".~lock.{path.name}#"):
        if path.exists() and path.with_name(lock).exists():
            raise InputError(
                f"{path} is open in Excel or Calc. Close it or choose another name. "
                f"If it is not open, delete the leftover file {lock} beside it."
            )


def save(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with partial.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except PermissionError:
        raise InputError(
            f"{path} cannot be written. If it is open in Excel, close it; "
            "otherwise choose a folder that you may write to."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another place."
        ) from None
