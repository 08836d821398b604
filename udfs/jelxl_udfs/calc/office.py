"""Finding LibreOffice and its profile, and running it without a window."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

_SECONDS = 300


def find_soffice() -> Path | None:
    programs = os.environ.get("PROGRAMFILES", "")
    usual = [Path(programs, "LibreOffice", "program", "soffice.com")] if programs else []
    usual.append(Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"))
    on_path = shutil.which("soffice") or shutil.which("libreoffice")
    return next((path for path in usual if path.exists()), Path(on_path) if on_path else None)


def usual_profile() -> Path:
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "LibreOffice", "4")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "LibreOffice" / "4"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice", "4")


def run_headless(soffice: Path, profile: Path, *arguments: str | Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "VIRTUAL_ENV"}
    if sys.platform == "linux":
        # A distribution's LibreOffice takes its Python library from the first python3 on PATH.
        environment["PATH"] = f"/usr/bin{os.pathsep}{environment.get('PATH', '')}"
    subprocess.run(
        [
            soffice,
            f"-env:UserInstallation={profile.resolve().as_uri()}",
            "--headless",
            "--norestore",
            *arguments,
        ],
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=_SECONDS,
        check=False,
    )


def recalculate(soffice: Path, profile: Path, folder: Path, *workbooks: Path) -> None:
    """Calculate the formulas that have no stored result, into copies in `folder`."""
    run_headless(soffice, profile, "--convert-to", "xlsx", "--outdir", folder, *workbooks)
