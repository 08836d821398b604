"""The built add-in: analysed, then run in a VBA interpreter against xlwings' own server code.

None of this runs Excel.
"""

import pickle
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

import pytest
from oletools.olevba import VBA_Parser
from openpyxl import Workbook
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter import _values as vba_values
from pyopenvba.interpreter._objects import VBAObject, method
from pyvbaanalysis import analyze_office_file

from examples import case
from jelxl.command import main
from jelxl_udfs.excel import addin, vba
from jelxl_udfs.registry import FUNCTIONS

JOINT = case("joint-elasticity-1.245")
BLOCK = tuple(
    (name, value if isinstance(value, str) else float(value)) for name, value in JOINT.items()
)
MODULE = "jelxl_udfs.excel.server"
COM_ERROR_BASE = 0x800A0000 - 2**32


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "jelxl.xlam"
    assert main(["addin", "build", "-o", str(path)]) == 0
    return path


@pytest.fixture(scope="module")
def sources(built):
    with ExcelFile(built) as book:
        return {name: book.get_module(name) for name in book.module_names()}


@pytest.fixture(scope="module")
def call_udf():
    script = Path(__file__).with_name("windows_stand_in.py")
    with subprocess.Popen(
        [sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as server:

        def call(module, name, arguments):
            pickle.dump((module, name, arguments), server.stdin)
            server.stdin.flush()
            reply = pickle.load(server.stdout)
            if isinstance(reply, Exception):
                raise reply
            return reply

        yield call


def to_python(value):
    """A VBA value as pywin32 hands it over."""
    if isinstance(value, vba_values.VBAArray):
        axes = [range(low, high + 1) for low, high in value.bounds]
        if len(axes) == 1:
            return tuple(to_python(value.get([at])) for at in axes[0])
        return tuple(tuple(to_python(value.get([row, at])) for at in axes[1]) for row in axes[0])
    if isinstance(value, vba_values.VBAErrorValue):
        return COM_ERROR_BASE + value.number
    return (
        None
        if value is vba_values.EMPTY
        else int(value)
        if isinstance(value, vba_values.VBAInt)
        else value
    )


def to_vba(value):
    if not isinstance(value, list):
        return value
    if not isinstance(value[0], list):
        return vba_values.VBAArray([(0, len(value) - 1)], items=value)
    by_column = [cell for column in zip(*value, strict=True) for cell in column]
    return vba_values.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=by_column)


class Server(VBAObject):
    def __init__(self, call_udf):
        self.call_udf = call_udf

    @method(name="CallUDF")
    def call(self, module, name, arguments):
        try:
            return to_vba(self.call_udf(module, name, to_python(arguments)))
        except RuntimeError as error:
            raise vba_values.error(1000, str(error)) from None

    @method(name="Delete")
    def delete(self, path):
        Path(path).unlink()


class Excel:
    """The add-in's VBA on a sheet that holds the joint case, with only the DLL replaced."""

    def __init__(self, sources, call_udf, folder):
        book = Workbook()
        for pair in BLOCK:
            book.active.append(pair)
        book.create_sheet("JEL Summary")["A1"] = "mine"
        book.save(folder / "book.xlsx")
        self.app, self.count = ExcelApplication.open(folder / "book.xlsx"), 0
        for name in ("JelCells", "JelFunctions", "JelMacros", "JelLinks"):
            # The interpreter has no file system, so the stand-in deletes the file.
            self.app.add_module(sources[name].replace(" Kill ", " JelPython().Delete "), name=name)
        connect = "Private server As Object\nSub Connect(given)\nSet server = given\nEnd Sub\n"
        self.app.add_module(
            connect + "Function JelPython()\nSet JelPython = server\nEnd Function", name="JelServer"
        )
        self.app.run("Connect", Server(call_udf))

    def value(self, expression, before=""):
        self.count += 1
        self.app.add_module(
            f"Function T{self.count}()\n{before}\nT{self.count} = {expression}\nEnd Function",
            name=f"M{self.count}",
        )
        return to_python(self.app.interpreter.run(f"T{self.count}", []))


@pytest.fixture
def excel(sources, call_udf, tmp_path):
    return Excel(sources, call_udf, tmp_path)


def test_the_analyser_finds_nothing(built):
    found = analyze_office_file(built)
    assert {"JelFunctions", "JelMacros", "JelServer", "ThisWorkbook"} <= found.keys()
    assert [
        (module, problem.message) for module, problems in found.items() for problem in problems
    ] == []


def test_a_second_reader_finds_every_function_with_its_help(built):
    code = "\n".join(source for *_, source in VBA_Parser(str(built)).extract_macros())
    for name, function in FUNCTIONS.items():
        assert f"Public Function {name}(" in code
        assert f"'!{name}\", _" in code
        assert function.help in code and len(function.help) < 256
    assert max(map(len, code.splitlines())) < 1000


def test_no_workbook_has_a_say_in_what_runs(sources):
    starting = re.sub(
        r"(?m)^\s*'.*$", "", sources["JelServer"] + sources["JelSetup"].partition("Public Sub")[0]
    )
    assert not re.search("Workbook|Sheet|Environ|CurDir|Open ", starting)
    assert not re.search("GetConfig|RunPython|Shell|prepare_sys_path", "".join(sources.values()))
    app = ExcelApplication()
    app.add_module(sources["JelSetup"], name="JelSetup")
    python, _, rest = app.run("JelCommandLine")[1:].partition('" ')
    assert Path(python).samefile(sys.executable) and rest.startswith("-E -P -c ")


def test_any_path_survives_as_text_in_vba():
    python = 'C:\\Usuários\\李 "q" & \' 😀\\' + "long\\" * 80 + "python.exe"
    source = vba.modules(python, "C:\\x", "1.0")["JelSetup"]
    app = ExcelApplication()
    app.add_module(source, name="JelSetup")
    command = app.run("JelCommandLine").encode("utf-16", "surrogatepass").decode("utf-16")
    assert source.isascii() and command.startswith(f'"{python}" ')


def test_the_ribbon_calls_a_macro_that_exists(built, sources):
    ribbon = ElementTree.fromstring(ZipFile(built).read("customUI/customUI.xml"))
    controls = [control for control in ribbon.iter() if control.get("id")]
    assert {"JEL", "Analyse", "Sweep", "Insert template", "Check set-up"} <= {
        c.get("label") for c in controls
    }
    assert len({control.get("id") for control in controls}) == len(controls)
    (callback,) = {control.get("onAction") for control in controls} - {None}
    assert f"Public Sub {callback}(ByVal control As IRibbonControl)" in sources["JelMacros"]


def test_call_udf_converts_what_excel_sends(call_udf):
    assert call_udf(MODULE, "JEL_OPTIMAL_PRICE", (BLOCK,)) == pytest.approx(18.56, abs=0.005)
    assert (
        call_udf(MODULE, "JEL_OPTIMAL_SHIPMENTS", (BLOCK, "vendor holding cost", Decimal("0.1")))
        == 13
    )
    assert call_udf(MODULE, "JEL_RESULT", ((("shipments", "status"),), BLOCK)) == [9, "ok"]
    assert call_udf(MODULE, "JEL_OPTIMAL_SHIPMENTS", (BLOCK, "order_cost", None)) == 9


@pytest.mark.parametrize(
    "number", [2007, 2042, 2045, 2050], ids=["#DIV/0!", "#N/A", "#SPILL!", "#CALC!"]
)
def test_an_error_cell_is_neither_blank_nor_a_number(call_udf, number):
    message = call_udf(MODULE, "JEL_CHECK", (BLOCK, "price_ending", COM_ERROR_BASE + number))
    assert message.startswith("price_ending") and "found the error" in message


def test_long_text_is_cut_at_a_sentence(call_udf):
    note = call_udf(MODULE, "JEL_CHECK", ("model", "joint_forward_buy"))
    assert len(note) <= 255 and note.endswith(". (more)")


def test_wrappers_return_numbers_arrays_and_error_values(excel):
    block = f'Range("A1:B{len(BLOCK)}")'
    assert excel.value(f"JEL_OPTIMAL_PRICE({block})") == pytest.approx(18.56, abs=0.005)
    assert excel.value('JEL_OPTIMAL_SHIPMENTS(Range("A:B"), "vendor_holding_cost", 0.1)') == 13
    assert dict(excel.value(f"JEL_SOLVE({block})"))["shipments"] == 9
    assert excel.value(f'JEL_OPTIMAL_PRICE({block}, "order_cost", "lots")') == COM_ERROR_BASE + 2015
    assert excel.value(f'JEL_OPTIMAL_PRICE({block}, "demand_b", 0.5)') == COM_ERROR_BASE + 2036
    assert excel.value(f'JEL_RESULT(Array("shipments", "buy_forward"), {block})') == (
        9,
        COM_ERROR_BASE + 2042,
    )
    swept = excel.value(
        f'JEL_SWEEP("demand_b", Range("D1:D2"), "shipments", {block})',
        'Range("D1") = 2: Range("D2") = 1',
    )
    assert swept == ((9,), (COM_ERROR_BASE + 2036,))
    assert excel.value("JEL_INPUTS()")[0][0] == "input"
    assert excel.value("JEL_CHECK()").startswith("There are no inputs")


def test_every_wrapper_reaches_python(excel):
    fixed = {
        "names": '"price"',
        "input": '"production_cost"',
        "values": "3",
        "outputs": '"price"',
        "price": "20",
        "order_quantity": "2000",
    }
    for name, function in FUNCTIONS.items():
        arguments = [
            fixed.get(argument.name, 'Range("B3:B9")')
            for argument in function.arguments
            if not argument.optional
        ]
        arguments += ['Range("A1:B12")'] * function.takes_inputs
        found = excel.value(f"{name}({', '.join(arguments)})")
        assert found != COM_ERROR_BASE + 2015, name


def test_error_and_date_cells_are_named(excel):
    check = 'JEL_CHECK(Range("A1:B12"))'
    assert "found the error #DIV/0!" in excel.value(check, 'Range("B8").Formula = "=1/0"')
    assert "'2026-03-04'" in excel.value(check, 'Range("B8").Value = DateSerial(2026, 3, 4)')


def broken_server(*request):
    raise RuntimeError("Could not create Python process.")


def test_a_server_that_cannot_start_gives_an_error_value_and_advice(sources, tmp_path):
    excel = Excel(sources, broken_server, tmp_path)
    assert excel.value('JEL_OPTIMAL_PRICE(Range("A1:B12"))') == COM_ERROR_BASE + 2015
    assert "jelxl doctor" in excel.value('JEL_CHECK(Range("A1:B12"))')


def messages(excel):
    return [str(dialog) for dialog in excel.app.interpreter.dialogs]


def test_a_failing_macro_restores_excel_and_explains(sources, tmp_path):
    excel = Excel(sources, broken_server, tmp_path)
    state = excel.value(
        "Array(Application.ScreenUpdating, Application.EnableEvents, "
        "Application.StatusBar, Sheets.Count)",
        'JelRun "analyse"',
    )
    assert state == (True, True, False, 2)
    assert "jelxl doctor" in messages(excel)[0] and "Could not create" in messages(excel)[0]


def test_analyse_adds_sheets_and_keeps_the_users(excel):
    # A table, because the interpreter cannot copy the heat map in an item's report.
    table = 'Range("E1:P2").Value = WorksheetFunction.Transpose(Range("A1:B12").Value)\n'
    table += 'Range("E3:P3").Value = Range("E2:P2").Value\nRange("E1:P3").Select\n'
    mine = 'Sheets("JEL Summary").Range("A1").Value'
    state = f"Array(Application.ScreenUpdating, Workbooks.Count, {mine})"
    assert excel.value(state, table + 'JelRun "analyse"') == (True, 1, "mine")
    assert messages(excel) == []
    names = excel.value("Array(Sheets.Count, Sheets(3).Name, Sheets(4).Name)")
    assert names == (5, "JEL Summary 2", "JEL Orders")
    assert excel.value('Sheets(4).Range("C4").Value') == pytest.approx(18.56, abs=0.005)


def test_a_macro_names_the_bad_cell(excel):
    assert (
        excel.value(
            "Sheets.Count", 'Range("B8") = "lots": Range("A3:B11").Select: JelRun "analyse"'
        )
        == 2
    )
    assert "order_cost (sheet 'Sheet', row 8, column B)" in messages(excel)[0]


def test_check_set_up(excel):
    excel.value("0", 'JelRun "check"')
    assert "78.4386, as published" in messages(excel)[0]


def test_only_links_to_the_addin_are_repointed(excel):
    own, changed = "C:\\Me\\XLSTART\\jelxl.xlam", []
    links = [
        "D:\\Them\\JELXL.xlam",
        "C:\\prices.xlsx",
        "C:\\not-jelxl.xlam",
        "C:\\jelxl.xlam\\data.xlsx",
        own,
    ]

    class Book(VBAObject):
        @method(name="LinkSources")
        def sources(self, kind):
            return to_vba(links)

        @method(name="ChangeLink")
        def change(self, old, new, kind):
            changed.append((old, new))

    excel.app.run("JelRepointLinks", Book(), own)
    assert changed == [(links[0], own)]


def test_install_and_remove(jelxl_command, tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path / "Données d'app"))
    path = tmp_path / "Données d'app" / "Microsoft" / "Excel" / "XLSTART" / "jelxl.xlam"
    path.parent.mkdir(parents=True)
    path.with_name("PERSONAL.XLSB").write_text("mine")
    assert jelxl_command("addin", "install").status == 0
    assert addin.is_current(path)
    with monkeypatch.context() as upgraded:
        upgraded.setattr(addin.metadata, "version", lambda name: "99.0")
        assert not addin.is_current(path)
    assert jelxl_command("addin", "remove", "--excel").status == 0
    assert [file.name for file in path.parent.iterdir()] == ["PERSONAL.XLSB"]


def test_without_windows_the_installer_points_to_calc(jelxl_command, monkeypatch):
    monkeypatch.delenv("APPDATA", raising=False)
    run = jelxl_command("addin", "install", "--excel")
    assert run.status == 2 and "--calc" in run.err
