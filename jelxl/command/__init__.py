"""The `jelxl` command. This module only parses, so that `--help` loads nothing heavy."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from jelxl import __version__
from jelxl.errors import InputError, NoSolution

ALL_OK, SOME_NOT_OK, NOTHING_DONE = 0, 1, 2


def _add_reading(parser: argparse.ArgumentParser, name: str, what: str) -> None:
    kinds = "CSV, TSV, .xlsx, .xlsm, .xlsb, .xls or .ods"
    parser.add_argument("file", metavar=name, type=Path, help=f"{what}: {kinds}")
    parser.add_argument("--sheet", help="the sheet to read, if several hold inputs")
    parser.add_argument(
        "--encoding", help="of a text file, such as cp1250, if names come out wrong"
    )
    parser.add_argument(
        "--decimal",
        choices=".,",
        metavar="MARK",
        help="the decimal mark, . or , where 1,200 is ambiguous",
    )


def _add_items(parser: argparse.ArgumentParser) -> None:
    _add_reading(parser, "FILE", "one item as a block, or a catalogue as a table")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="an input for every item, overriding the file; may be repeated",
    )
    parser.add_argument("--budget", metavar="MONEY", help="the most to spend on buying ahead")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="jelxl",
        description="The best price and order size, by joint economic lot sizing.",
        epilog="Exit status: 0 if every item is ok, 1 if some item is not, "
        "2 if nothing could be done.",
    )
    parser.add_argument("--version", action="version", version=f"jelxl {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, about: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=about, description=about.capitalize() + ".")
        added.set_defaults(module=module)
        return added

    solve = command("solve", "items", "find each item's best price and order size")
    _add_items(solve)
    solve.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write a .csv, .xlsx or .json file"
    )
    solve.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        help="how to print the results (default: table)",
    )

    report = command(
        "report", "items", "write the analysis of an item or a catalogue as a workbook"
    )
    _add_items(report)
    report.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="REPORT.xlsx",
        required=True,
        help="the workbook to write",
    )
    report.add_argument("--item", help="give this row of a catalogue the full analysis")

    fit = command("fit", "items", "fit demand curves to sales")
    _add_reading(fit, "SALES", "a row for each period, with price and units")
    fit.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write a .csv, .xlsx or .json file"
    )
    fit.add_argument(
        "--by",
        metavar="COLUMN",
        help="the column that names the item (default: item, sku, product or article)",
    )
    fit.add_argument(
        "--curve", help="linear, isoelastic, quadratic or exponential (default: the best)"
    )
    fit.add_argument(
        "--periods-per-year", metavar="N", default="52", help="rows in a year (default: 52)"
    )
    fit.add_argument(
        "--control",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column to control for, such as a promotion flag; may be repeated",
    )

    templates = command("templates", "items", "write workbooks to fill in")
    templates.add_argument(
        "folder", metavar="FOLDER", type=Path, help="where to write them; files there are kept"
    )

    addin = command("addin", "setup", "build, install or remove the spreadsheet add-ins")
    actions = addin.add_subparsers(dest="action", required=True, metavar="ACTION")
    build = actions.add_parser(
        "build", help="write the Excel add-in", description="Write the Excel add-in."
    )
    build.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="jelxl.xlam",
        default=Path("jelxl.xlam"),
        help="the file to write",
    )
    for name, about in (
        ("install", "install for this user, tied to this Python"),
        ("remove", "undo install"),
    ):
        action = actions.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.")
        action.add_argument("--excel", action="store_true", help="Excel (the default on Windows)")
        action.add_argument(
            "--calc", action="store_true", help="LibreOffice Calc (the default elsewhere)"
        )
        action.add_argument(
            "--calc-profile",
            type=Path,
            metavar="FOLDER",
            help="LibreOffice's profile, if not the usual one",
        )

    doctor = command("doctor", "setup", "check the set-up and say how to mend it")
    doctor.add_argument(
        "--calc-profile",
        type=Path,
        metavar="FOLDER",
        help="LibreOffice's profile, if not the usual one",
    )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # An item's name must not stop the run where the console cannot show it.
        is_data = getattr(arguments, "format", None) in ("csv", "json")
        sys.stdout.reconfigure(encoding="utf-8" if is_data else None, errors="replace")
    run = getattr(import_module(f"jelxl.command.{arguments.module}"), arguments.command)
    try:
        status: int = run(arguments)
        sys.stdout.flush()
    except (InputError, NoSolution) as error:
        print(f"jelxl: {error}", file=sys.stderr)
        return NOTHING_DONE
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ALL_OK
    except OSError as error:
        print(f"jelxl: {error}. Check the path and its permissions.", file=sys.stderr)
        return NOTHING_DONE
    except KeyboardInterrupt:
        print("jelxl: stopped.", file=sys.stderr)
        return NOTHING_DONE
    return status
