"""Solving one item again with other values of its inputs."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, Column, from_columns
from jelxl.inputs.checks import check
from jelxl.inputs.fields import FIELDS, FORWARD, MODELS
from jelxl.inputs.items import Array
from jelxl.inputs.labels import INPUTS
from jelxl.models import engine
from jelxl.models.results import Results

MAX_POINTS = 1_000_000
CHANGES = (-0.2, -0.1, 0.1, 0.2)
_RISES = {"new_supply_price": "supply_price", "new_production_cost": "production_cost"}
_FOLLOWERS = {**_RISES, "special_production_cost": "production_cost"}


def pinned(item: Catalogue) -> Catalogue:
    """One item with its model named, so that no change of an input changes the model."""
    if item.size != 1:
        raise InputError(f"This takes one item, but the table has {item.size}. Pass one row.")
    checked = check(item)
    if checked.needs_name[0] or item.faults.get("model"):
        raise InputError(" ".join(checked.errors[0]))
    return item.with_values({"model": checked.model.astype(float)})


def model_of(item: Catalogue) -> str:
    """The model of a pinned item."""
    return MODELS[int(item.values["model"][0])]


def combinations(item: Catalogue, columns: Sequence[Column]) -> Catalogue:
    """The item once for each combination of the listed values; the last varies fastest."""
    sizes = [len(column.cells) for column in columns]
    if not columns or not all(sizes):
        raise InputError("A sweep needs an input and at least one value for it.")
    if math.prod(sizes) > MAX_POINTS:
        raise InputError(
            f"This sweep has {math.prod(sizes):,} points; the most is {MAX_POINTS:,}. List fewer."
        )
    if len({INPUTS.name_of(column.label) for column in columns}) < len(columns):
        raise InputError("An input is swept twice. List its values once.")
    points = pinned(item).repeat(math.prod(sizes))
    for column, positions in zip(columns, np.indices(sizes), strict=True):
        listed = from_columns([column], len(column.cells), True).take(positions.ravel())
        points = points.with_values(listed.values)
        points.faults.update(listed.faults)
    return points


def varied(item: Catalogue, values: dict[str, Array]) -> Catalogue:
    """The item at each of these values. When a cost moves, its announced rise is kept."""
    values = dict(values)
    if model_of(item) in FORWARD:
        for follower, leader in _FOLLOWERS.items():
            if leader in values and follower not in values and follower in item.values:
                values[follower] = item.values[follower] + values[leader] - item.values[leader]
    return item.at_each(values)


class Sensitivity(NamedTuple):
    name: str
    is_rise: bool  # the change is to the rise, not to the new figure
    values: Array  # of the input, one for each of CHANGES
    results: Results


def scaled(item: Catalogue, name: str, factors: Array) -> Array:
    """An input times each factor. For a cost after the rise, it is the rise that is scaled."""
    given = item.given()
    start = float(given.get(_RISES.get(name, ""), 0.0))
    values = start + (float(given[name]) - start) * factors
    return np.maximum(np.round(values), 1.0) if FIELDS[name].allowed.whole else values


def numeric_inputs(item: Catalogue) -> list[str]:
    """The numbers that were given and that the item's model uses."""
    fields = (FIELDS[name] for name in item.given())
    return [field.name for field in fields if not field.choices and model_of(item) in field.models]


def sensitivity(item: Catalogue) -> list[Sensitivity]:
    item, found = pinned(item), []
    for name in numeric_inputs(item):
        values = scaled(item, name, 1 + np.array(CHANGES))
        results = engine.solve(varied(item, {name: values}))
        found.append(Sensitivity(name, name in _RISES, values, results))
    return found
