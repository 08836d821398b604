"""Deciding together when large orders may be paid later (Chang, Ho, Ouyang and Su 2009).

It is the joint model with credit and interest, so the formulas are the same.
"""

from jelxl.models import model
from jelxl.models.joint import Joint
from jelxl.models.model import Evidence
from jelxl.records import Bools


class TradeCredit(Joint):
    name = "trade_credit"
    question = "What do my supplier and I decide together when large orders are paid later?"
    source = "Chang, Ho, Ouyang and Su (2009)"
    # fmt: off
    example = {
        "demand_curve": "isoelastic", "demand_a": 100_000, "demand_b": 1.5, "supply_price": 10,
        "order_cost": 50, "holding_rate": 0.1, "credit_days": 30, "credit_min_order": 300,
        "interest_earned": 0.05, "interest_paid": 0.08, "production_cost": 5, "setup_cost": 400,
        "vendor_holding_rate": 0.1, "utilization": 0.7, "vendor_interest": 0.02,
    }
    example_sweeps = {
        "credit_min_order": [0, 200, 300, 400, 500, 600], "credit_days": [20, 30, 40, 50, 60],
    }
    # fmt: on
    papers_inputs = model.in_order(*Joint.papers_inputs, *model.CREDIT, "vendor_interest")
    further_inputs = (*Joint.further_inputs, "payment_terms")

    def is_inferred(self, inputs: Evidence) -> Bools:
        return inputs.given("production_cost") & inputs.given("credit_days")


MODEL = TradeCredit()
