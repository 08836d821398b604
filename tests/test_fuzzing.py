"""Seeded nonsense gives an answer or a clear error, and never a traceback."""

import contextlib
import datetime
import math
import random
import re

import pytest

import jelxl
from examples import MODELS, random_item
from jelxl.reading.numbers import read_text
from jelxl.vocabulary.fields import FIELDS
from jelxl.vocabulary.labels import INPUTS
from jelxl_udfs.registry import FUNCTIONS, call
from test_files import CLEAN, GERMAN, HEADER, ROWS
from workbook_files import WRITERS

PIECES = [*"0123456789.,-+e%$€ '()[]_/;\"\n\t\0", "\xa0", "٣", "²", "\ud800", "per week", "nan"]
ODD_VALUES = [None, "", " ", 0, -1, 1e-300, 1e300, math.inf, math.nan, True, "yes", "item", "1,200"]
ODD_VALUES += [datetime.date(2026, 1, 1), "#N/A", "linear", "joint", 1e-9, 1e9, 0.5, 3.0]


def nonsense(dice, start=""):
    letters = list(start)
    for _ in range(dice.randint(1, 6)):
        letters.insert(dice.randint(0, len(letters)), dice.choice(PIECES))
    return "".join(letters)


def test_labels():
    dice, outcomes = random.Random(1), set()
    for _ in range(5000):
        label = nonsense(dice, dice.choice(list(FIELDS)))
        try:
            outcomes.add(INPUTS.read(label, "") is None)
            assert re.search("is not an input|at most eight", INPUTS.unknown(label, ""))
        except jelxl.InputError as error:
            outcomes.add("unit" if "not understood" in str(error) else error)
    assert outcomes == {True, False, "unit"}


def test_numbers_that_python_reads_are_read_the_same():
    dice, compared = random.Random(2), 0
    for _ in range(30_000):
        text = nonsense(dice)
        if (written := read_text(text)) and "." in written.readings:
            with contextlib.suppress(ValueError):
                assert written.readings["."] == float(text)
                compared += 1
    assert compared > 1000


@pytest.mark.parametrize("model", MODELS)
def test_odd_values_give_finite_answers_or_errors(model):
    dice, answered = random.Random(model), 0
    for seed in range(150):
        item = random_item(model, seed, grids=seed % 4 == 0)
        item[dice.choice(list(item))] = dice.choice(ODD_VALUES)
        with contextlib.suppress(jelxl.InputError, jelxl.NoSolution):
            result = jelxl.solve(item)
            assert all(math.isfinite(v) for v in result.values() if isinstance(v, float)), item
            answered += 1
    assert answered > 20


def test_ranges():
    dice = random.Random(3)
    cells = [*ODD_VALUES, *FIELDS, "price", "status"]
    block = [list(pair) for pair in zip(HEADER, ROWS[0], strict=True)]

    def cell_range():
        height, width = dice.choice([1, 1, 2, 5]), dice.choice([1, 1, 2, 3])
        return [[dice.choice(cells) for _ in range(width)] for _ in range(height)]

    for _ in range(2500):
        function = dice.choice(list(FUNCTIONS.values()))
        ranges = [cell_range() for _ in function.arguments]
        if function.takes_inputs:
            ranges += [block] * dice.randint(0, 1) + [
                cell_range() for _ in range(dice.randint(0, 2))
            ]
        found = call(function.name, ranges)
        assert len({len(row) for row in found}) == 1


@pytest.mark.parametrize("command", ["solve", "fit"])
def test_text_files(jelxl_command, tmp_path, command):
    dice, statuses, path = random.Random(4), set(), tmp_path / "items.csv"
    sales = "item,week,price,units\n" + "".join(f"a,{k},{k}.5,{90 - k * k}\n" for k in range(1, 8))
    for _ in range(500):
        text = nonsense(dice, sales if command == "fit" else dice.choice([CLEAN, GERMAN]))
        encoding = dice.choice(["utf-8", "utf-8", "utf-16", "cp1252"])
        path.write_bytes(text.encode(encoding, "replace")[: dice.choice([None, None, 99])])
        statuses.add(jelxl_command(command, path).status)
    assert statuses == {0, 1, 2}


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods", ".xlsb"])
def test_damaged_workbooks(jelxl_command, tmp_path, suffix):
    dice, statuses, path = random.Random(5), set(), tmp_path / f"items{suffix}"
    WRITERS[suffix](path, {"Items": [HEADER, *ROWS]})
    whole = path.read_bytes()
    for _ in range(150):
        damaged = bytearray(whole)
        damaged[dice.randrange(len(whole))] = dice.randrange(256)
        path.write_bytes(damaged)
        statuses.add(jelxl_command("solve", path).status)
    assert statuses >= {0, 2}
