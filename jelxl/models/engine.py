"""Running a catalogue through its models, block by block."""

from collections.abc import Callable, Iterable
from typing import Protocol

import numpy as np

from jelxl.inputs.catalogue import Catalogue
from jelxl.inputs.checks import Checked, check, range_faults
from jelxl.inputs.fields import JOINT_FORWARD, POLICY_FIELDS, WITH_SHIPMENTS
from jelxl.inputs.items import Array, Items
from jelxl.inputs.outputs import INFEASIBLE, INVALID, OK
from jelxl.models import forward_buy, joint, joint_forward_buy, joint_perishable, retail
from jelxl.models.answer import Answer, Policy, Step
from jelxl.models.demand import demand_at, with_curve
from jelxl.models.results import Results

Progress = Callable[[int, int], None]


class Model(Protocol):
    def solve(self, items: Items, answer: Answer) -> None: ...
    def evaluate(self, items: Items, policy: Policy, answer: Answer) -> None: ...
    def steps(self, item: Items) -> list[Step]: ...


SOLVERS: dict[str, Model] = {
    "retail": retail,
    "joint": joint,
    "trade_credit": joint,
    "forward_buy": forward_buy,
    "joint_forward_buy": joint_forward_buy,
    "joint_perishable": joint_perishable,
}

_BLOCK = 8192
_TOO_EXTREME = "The inputs are too large or too small to compute with. Check their units."


def solve(catalogue: Catalogue, progress: Progress | None = None) -> Results:
    def run(model: str, items: Items, rows: Array, answer: Answer) -> None:
        SOLVERS[model].solve(items, answer)

    return _run(catalogue, check(catalogue), run, progress)


def evaluate(catalogue: Catalogue, policies: Catalogue) -> Results:
    """What each item earns under the policy in the same row of `policies`."""
    checked = check(catalogue)
    for row, message in range_faults(policies, POLICY_FIELDS):
        checked.errors.setdefault(row, []).append(message)
    blank = np.full(catalogue.size, np.nan)
    given = Policy(*(policies.values.get(name, blank) for name in Policy._fields))

    def run(model: str, items: Items, rows: Array, answer: Answer) -> None:
        policy = Policy(*(column[rows] for column in given))
        answer.fail(np.isnan(policy.price), INVALID, "price: missing; expected a number above 0.")
        answer.fail(
            ~(policy.order_quantity + items.stock_on_hand > 0),
            INVALID,
            "order_quantity: expected a number above 0, or 0 with stock_on_hand.",
        )
        nothing_sells = ~(demand_at(items, policy.price) > 0)
        answer.fail(nothing_sells, INFEASIBLE, "Nothing sells at this price. Try a lower one.")
        SOLVERS[model].evaluate(items, policy, answer)
        # The forward buys solve the steady policies on the way; those were not asked for.
        for name in [name for name in answer.columns if name.startswith(("before_", "after_"))]:
            del answer.columns[name]
        for name, models in (("shipments", WITH_SHIPMENTS), ("shortage_days", JOINT_FORWARD)):
            unused = (getattr(policy, name) > 0) & (model not in models)
            answer.note(unused, f"This model does not use {name}.")

    return _run(catalogue, checked, run, None)


def try_policies(catalogue: Catalogue, **policy: Array | float) -> Results:
    """`evaluate`, for policies that are already numbers."""
    columns = {name: np.broadcast_to(value, catalogue.size) for name, value in policy.items()}
    return evaluate(catalogue, Catalogue(catalogue.size, values=columns))


def prepared(item: Catalogue) -> tuple[str, Items]:
    """The model and checked inputs of one sound item."""
    (group,) = check(item).groups
    with np.errstate(all="ignore"):
        return group.model, with_curve(group.items)


def steps(item: Catalogue) -> list[Step]:
    model, items = prepared(item)
    with np.errstate(all="ignore"):
        return SOLVERS[model].steps(items)


def _run(
    catalogue: Catalogue,
    checked: Checked,
    run: Callable[[str, Items, Array, Answer], None],
    progress: Progress | None,
) -> Results:
    size, done = catalogue.size, 0
    if size > _BLOCK:
        # Once glibc has freed an array this large it keeps twice as much, instead of handing
        # each block's working memory back and faulting it in again. The array is never touched.
        np.empty(4_000_000)
    numbers = {name: np.full(size, np.nan) for name in ("price", "order_quantity")}
    status, note = np.full(size, OK, np.int8), np.full(size, "", object)
    results = Results(checked.model, status, note, numbers, np.zeros(size, dtype=bool))
    input_notes = [(applies, text) for applies, text in checked.notes if applies.any()]
    for model, group_rows, group in checked.groups:
        for start in range(0, group.size, _BLOCK):
            rows = group_rows[start : start + _BLOCK]
            answer = Answer(len(rows))
            # Infeasible points are expected in a search. They give NaN and lose.
            with np.errstate(all="ignore"):
                run(model, with_curve(group.part(start, start + _BLOCK)), rows, answer)
            _store(results, rows, answer, [(applies[rows], text) for applies, text in input_notes])
            done += len(rows)
            if progress:
                progress(done, size)
    for row, messages in checked.errors.items():
        results.status[row], results.note[row] = INVALID, " ".join(messages)
        for column in numbers.values():
            column[row] = np.nan
    for row, notes in catalogue.notes.items():
        results.note[row] = " ".join([results.note[row], *notes]).strip()
    return results


def _store(results: Results, rows: Array, answer: Answer, notes: list[tuple[Array, str]]) -> None:
    columns = answer.columns
    merit = columns["profit"] if "profit" in columns else columns["gain"]
    with np.errstate(all="ignore"):
        finite = np.isfinite(columns["price"] + columns["order_quantity"] + merit)
    answer.fail(~finite, INVALID, _TOO_EXTREME)
    ok = answer.ok
    all_ok = bool(ok.all())
    for name, column in columns.items():
        if name not in results.numbers:
            results.numbers[name] = np.full(len(results.status), np.nan)
        results.numbers[name][rows] = column if all_ok else np.where(ok, column, np.nan)
    results.status[rows], results.outside[rows] = answer.status, answer.outside
    found = [*answer.failures, *notes, *((applies & ok, text) for applies, text in answer.notes)]
    if found:
        results.note[rows] = _join(found, len(rows))


def _join(notes: Iterable[tuple[Array, str]], size: int) -> Array:
    """Each item's notes as one text. Items share few combinations, and each is joined once."""
    bits: dict[str, int] = {}
    code = np.zeros(size, dtype=np.uint64)
    for applies, text in notes:
        code[applies] |= np.uint64(1 << bits.setdefault(text, len(bits)))
    codes, which = np.unique(code, return_inverse=True)
    texts = [" ".join(t for t, bit in bits.items() if c >> bit & 1) for c in codes.tolist()]
    joined: Array = np.array(texts, dtype=object)[which]
    return joined
