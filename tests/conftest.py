import csv
import io
import os
import shutil
import sys
from typing import NamedTuple

import pytest
from pyopenvba import ExcelFile

from jelxl.command import main
from jelxl_udfs.calc import office
from vba_host import real_server, stand_in_server


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def jelxl_command(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def soffice():
    found = office.find_soffice()
    if found is None:
        pytest.skip("LibreOffice is not installed, so the Calc tests did not run")
    return found


@pytest.fixture(scope="session")
def blank_profile(soffice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("blank profile")
    office.run_headless(soffice, folder, "--terminate_after_init")
    return folder


@pytest.fixture
def profile(blank_profile, tmp_path):
    """A LibreOffice profile with jelxl installed."""
    folder = shutil.copytree(blank_profile, tmp_path / "profil à part")
    assert main(["addin", "install", "--calc", "--calc-profile", str(folder)]) == 0
    return folder


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "jelxl.xlam"
    assert main(["addin", "build", "-o", str(path)]) == 0
    return path


@pytest.fixture(scope="session")
def sources(built):
    with ExcelFile(built) as book:
        return {name: book.get_module(name) for name in book.module_names()}


@pytest.fixture(scope="session")
def call_udf():
    with (real_server if sys.platform == "win32" else stand_in_server)() as call:
        yield call


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("JELXL_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"Skips are not allowed here: {report.longrepr}"
    return report
