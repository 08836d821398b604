"""From a catalogue to groups of sound items, with a message for every item that is not."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jelxl.errors import InputError
from jelxl.inputs.catalogue import Catalogue, nowhere
from jelxl.inputs.fields import (
    CURVES,
    FIELDS,
    JOINT_FORWARD,
    JOINT_STEADY,
    MODELS,
    WITH_SHIPMENTS,
    Field,
    Unit,
)
from jelxl.inputs.items import Array, Items

HELD = "held"
_SHAPES = (*CURVES, HELD)
_REQUIRED = [field for field in FIELDS.values() if field.required]


class Group(NamedTuple):
    """Sound items that share a model and a kind of demand curve."""

    model: str
    rows: Array
    items: Items


@dataclass
class Checked:
    model: Array  # position in MODELS
    groups: list[Group]
    errors: dict[int, list[str]]
    notes: list[tuple[Array, str]]
    needs_name: Array  # the inferred model would drop an input


def out_of_range(field: Field, values: Array) -> Array:
    allowed = field.allowed
    low = values <= allowed.least if allowed.above_least else values < allowed.least
    bad: Array = low | np.isinf(values) | (values > allowed.most)
    return bad | (np.floor(values) < values) if allowed.whole else bad


def range_faults(catalogue: Catalogue, fields: Mapping[str, Field]) -> Iterator[tuple[int, str]]:
    """Every cell that could not be read or lies outside its range."""
    for by_row in catalogue.faults.values():
        yield from by_row.items()
    for name, values in catalogue.values.items():
        place = catalogue.places.get(name, nowhere)
        for row in out_of_range(fields[name], values).nonzero()[0].tolist():
            found = f"found {values[row]:.12g}; expected {fields[name].expected}."
            yield row, f"{name}{place(row)}: {found}"


def refuse_faults(catalogue: Catalogue, fields: Mapping[str, Field]) -> None:
    """For options, where one bad value stops the whole call."""
    for _, message in range_faults(catalogue, fields):
        raise InputError(message)


class _Checker:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.errors: dict[int, list[str]] = {}
        self.notes: list[tuple[Array, str]] = []
        self._absent = np.full(catalogue.size, np.nan)
        self._never = np.zeros(catalogue.size, dtype=bool)
        self._given: dict[str, Array] = {
            name: values == values for name, values in catalogue.values.items()
        }
        for row, message in range_faults(catalogue, FIELDS):
            self.errors.setdefault(row, []).append(message)
        # Rules that tie inputs together would only repeat what is wrong with a single cell.
        self._readable = ~self._never
        self._readable[list(self.errors)] = False
        self.model = self._models()
        self._among: dict[tuple[str, ...], Array] = {}
        self.needs_name = self._never

    def value(self, name: str) -> Array:
        return self.catalogue.values.get(name, self._absent)

    def given(self, name: str) -> Array:
        return self._given.get(name, self._never)

    def among(self, models: tuple[str, ...]) -> Array:
        if models not in self._among:
            self._among[models] = np.array([model in models for model in MODELS])[self.model]
        return self._among[models]

    def refuse(self, bad: Array, name: str, message: str | Callable[[int], str]) -> None:
        for row in (bad & self._readable).nonzero()[0].tolist():
            place = self.catalogue.places.get(name, self.catalogue.row_place)
            wording = message if isinstance(message, str) else message(row)
            self.errors.setdefault(row, []).append(f"{name}{place(row)}: {wording}")

    def _models(self) -> Array:
        vendor, rise = self.given("production_cost"), self.given("new_supply_price")
        spoils = (self.value("spoilage_rate") > 0) | (self.value("vendor_spoilage_rate") > 0)
        model = np.zeros(self.catalogue.size, dtype=np.intp)
        # Later rules win.
        for applies, name in (
            (rise, "forward_buy"),
            (vendor, "joint"),
            (vendor & self.given("credit_days"), "trade_credit"),
            (vendor & rise, "joint_forward_buy"),
            (vendor & spoils, "joint_perishable"),
        ):
            model[applies] = MODELS.index(name)
        named = self.given("model")
        model[named] = self.value("model")[named]
        return model

    def check_required(self) -> None:
        for field in _REQUIRED:
            missing = self.among(field.models) & ~self.given(field.name)
            self.refuse(missing, field.name, f"missing; expected {field.expected}. {field.help}")

    def check_unused(self) -> None:
        named = self.given("model")
        for name, values in self.catalogue.values.items():
            field = FIELDS[name]
            if field.models == MODELS:
                continue
            unused = self.given(name) & (values != 0) & ~self.among(field.models)
            self.notes.append((unused & named, f"This model does not use {name}."))
            self.needs_name = self.needs_name | (unused & ~named)
            self.refuse(
                unused & ~named,
                name,
                lambda row, users=field.models: (  # type: ignore[misc]
                    f"the other inputs point to the {MODELS[self.model[row]]} model, which does "
                    f"not use it. Remove it, or set model; it is used by {', '.join(users)}."
                ),
            )

    def check_demand(self) -> None:
        given, refuse = self.given, self.refuse
        by_curve = given("demand_a") | given("demand_b") | given("demand_c")
        quadratic = self.value("demand_curve") == CURVES.index("quadratic")
        curves = ", ".join(CURVES)
        if by_curve.any():
            refuse(
                by_curve & ~given("demand_curve"), "demand_curve", f"missing; name one of {curves}."
            )
            for name in ("current_demand", "elasticity"):
                both = "demand is also given by coefficients. Keep one of the two ways."
                refuse(by_curve & given(name), name, both)
            for name in ("demand_a", "demand_b"):
                refuse(by_curve & ~given(name), name, "missing; a curve needs both a and b.")
            flat = "found 0; expected a number above 0. To hold the price, give current_demand."
            refuse((self.value("demand_b") == 0) & ~quadratic, "demand_b", flat)
            lacks_c = by_curve & quadratic & ~given("demand_c")
            refuse(lacks_c, "demand_c", "missing; a quadratic curve needs a number above 0.")
            spare_c = given("demand_c") & given("demand_curve") & ~quadratic
            refuse(spare_c, "demand_c", "only a quadratic curve has it. Leave it blank.")
        for name in ("current_price", "current_demand"):
            refuse(
                ~by_curve & ~given(name),
                name,
                "missing. Give current_price, current_demand and elasticity, "
                "or demand_curve with demand_a and demand_b.",
            )
        refuse(
            ~by_curve & quadratic,
            "demand_curve",
            "a quadratic needs demand_a, demand_b and demand_c. "
            "With today's figures, name linear, isoelastic or exponential.",
        )
        refuse(
            self.value("elasticity") == 0,
            "elasticity",
            "found 0. Leave it blank to hold the price.",
        )

    def check_vendor(self) -> None:
        given, refuse = self.given, self.refuse
        if not given("production_cost").any():
            return
        rate, fixed = given("production_rate"), given("utilization")
        steady = self.among(JOINT_STEADY)
        refuse(steady & ~rate & ~fixed, "production_rate", "missing. Give it, or utilization.")
        refuse(steady & rate & fixed, "utilization", "production_rate is given too. Keep one.")
        needed = "missing; this model needs it, and utilization will not do."
        refuse(self.among(JOINT_FORWARD) & ~rate, "production_rate", needed)
        costs = (self.value("vendor_holding_cost") > 0) | (self.value("vendor_holding_rate") > 0)
        costs |= (self.value("vendor_interest") > 0) & self.among(FIELDS["vendor_interest"].models)
        refuse(
            self.among(WITH_SHIPMENTS) & ~costs & ~given("max_shipments"),
            "vendor_holding_cost",
            "the vendor's stock costs nothing, so runs would have no end. "
            "Give it, vendor_holding_rate or max_shipments.",
        )
        for name in ("planned_backorders", "max_shortage_days"):
            idle = (self.value(name) > 0) & ~given("backorder_cost") & self.among(JOINT_FORWARD)
            self.notes.append((idle, f"{name} has no effect without backorder_cost."))

    def check_prices(self) -> None:
        old, new = self.value("supply_price"), self.value("new_supply_price")
        self.refuse(
            self.among(("forward_buy", "joint_forward_buy")) & ~self.given("new_supply_price"),
            "new_supply_price",
            "missing; expected the supply price after the rise.",
        )
        self.refuse(
            (new < old) & self.among(FIELDS["new_supply_price"].models),
            "new_supply_price",
            lambda row: f"found {new[row]:.12g}; expected supply_price, {old[row]:.12g}, or more.",
        )
        self.refuse(
            (np.abs(self.value("price_ending")) > 0) & ~self.given("price_step"),
            "price_ending",
            "it needs a price_step, such as 1 for prices like 4.99 and 5.99.",
        )

    def note_high_rates(self) -> None:
        for name, values in self.catalogue.values.items():
            if FIELDS[name].unit is Unit.RATE and "spoilage" not in name:
                advice = f"{name} is over 100% a year: if 25 means 25%, write 25% or 0.25."
                self.notes.append((values > 1, advice))

    def groups(self) -> Iterator[Group]:
        curve = np.where(self.given("demand_curve"), self.value("demand_curve"), 1).astype(np.intp)
        curve[~self.given("demand_a") & ~self.given("elasticity")] = _SHAPES.index(HELD)
        kind = self.model * len(_SHAPES) + curve
        kind[list(self.errors)] = -1
        for code in np.bincount(kind + 1, minlength=1)[1:].nonzero()[0].tolist():
            model, shape = MODELS[code // len(_SHAPES)], _SHAPES[code % len(_SHAPES)]
            rows = (kind == code).nonzero()[0]
            columns = {}
            for name, values in self.catalogue.values.items():
                if model in FIELDS[name].models:
                    column = values[rows]
                    column[column != column] = FIELDS[name].blank
                    columns[name] = column
            yield Group(model, rows, Items(len(rows), shape, columns))


def check(catalogue: Catalogue) -> Checked:
    checker = _Checker(catalogue)
    checker.check_required()
    checker.check_demand()
    checker.check_vendor()
    checker.check_prices()
    checker.check_unused()
    checker.note_high_rates()
    groups = list(checker.groups())
    return Checked(checker.model, groups, checker.errors, checker.notes, checker.needs_name)
