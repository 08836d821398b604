"""The one table of inputs. Checks, messages, help, templates and the reference all read it."""

from enum import Enum
from math import inf, nan
from typing import NamedTuple

DAYS_PER_YEAR = 365.0

STEADY = ("retail", "joint", "trade_credit")
FORWARD = ("forward_buy", "joint_forward_buy", "joint_perishable")
MODELS = STEADY + FORWARD
JOINT_STEADY = ("joint", "trade_credit")
JOINT_FORWARD = ("joint_forward_buy", "joint_perishable")
WITH_VENDOR = JOINT_STEADY + JOINT_FORWARD
WITH_SHIPMENTS = (*JOINT_STEADY, "joint_forward_buy")
WITH_CREDIT = ("retail", "trade_credit")
WITH_SPOILAGE = ("retail", "forward_buy", "joint_perishable")

QUESTIONS = {
    "retail": "What price and order size earn me most, on my own?",
    "joint": "What if my supplier and I decide together, and how do we split the gain?",
    "trade_credit": "What do my supplier and I decide together when large orders are paid later?",
    "forward_buy": "My supplier announced a rise. How much do I buy now, and what do I charge?",
    "joint_forward_buy": "How do I meet a price rise with a supplier who ships a lot in parts?",
    "joint_perishable": "How do my supplier and I meet a price rise for goods that spoil?",
}

CURVES = ("linear", "isoelastic", "quadratic", "exponential")


class Unit(Enum):
    NONE = ""
    PRICE = "money per unit"
    MONEY = "money"
    MONEY_A_YEAR = "money per year"
    STOCK_COST = "money per unit per year"
    UNITS = "units"
    FLOW = "units per year"
    RATE = "fraction per year"
    FRACTION = "fraction"
    DAYS = "days"
    COUNT = "count"
    YES_NO = "yes or no"


class Range(NamedTuple):
    wording: str
    least: float = 0.0
    most: float = inf
    above_least: bool = False
    whole: bool = False


NOT_NEGATIVE = Range("a number, 0 or more")
POSITIVE = Range("a number above 0", above_least=True)
ANY_NUMBER = Range("a number", least=-inf)
SHARE = Range("a number from 0 to 1", most=1.0)
POSITIVE_SHARE = Range("a number above 0, up to 1", most=1.0, above_least=True)
WHOLE = Range("a whole number from 1 to 100,000", least=1.0, most=100_000.0, whole=True)


class Field(NamedTuple):
    name: str
    unit: Unit
    help: str
    allowed: Range = NOT_NEGATIVE
    models: tuple[str, ...] = MODELS
    blank: float = 0.0  # what the models see when it is not given
    default: str = "0"  # the same, in words
    choices: tuple[str, ...] = ()  # stored as the position in this list
    trade_names: tuple[str, ...] = ()
    takes_flags: bool = False  # yes and no stand for 1 and 0

    @property
    def required(self) -> bool:
        return self.default == "required"

    @property
    def expected(self) -> str:
        """What would do, to end a message with."""
        return "one of " + ", ".join(self.choices) if self.choices else self.allowed.wording


# fmt: off
_TABLE = (
    Field("model", Unit.NONE, "Which model to solve.",
          blank=nan, default="follows from the inputs", choices=MODELS),

    Field("current_price", Unit.PRICE, "Today's selling price.",
          POSITIVE, blank=nan, default="none", trade_names=("selling price",)),
    Field("current_demand", Unit.FLOW, "Sales at today's price.",
          POSITIVE, blank=nan, default="none", trade_names=("annual demand",)),
    Field("elasticity", Unit.NONE,
          "Percent of sales lost for 1% more on today's price. Either sign will do.",
          ANY_NUMBER, blank=nan, default="the price is held", trade_names=("price elasticity",)),
    Field("current_order", Unit.UNITS, "Today's order size, to measure the uplift against.",
          POSITIVE, STEADY, nan, "the best at current_price"),
    Field("demand_curve", Unit.NONE,
          "Yearly demand at price p: linear a - bp, isoelastic a p^-b, "
          "quadratic a + bp - cp^2, exponential a e^-bp.",
          blank=1.0, default="isoelastic, with elasticity", choices=CURVES),
    Field("demand_a", Unit.NONE, "The demand curve's a.", POSITIVE, blank=nan, default="none"),
    Field("demand_b", Unit.NONE, "The demand curve's b.", blank=nan, default="none"),
    Field("demand_c", Unit.NONE, "The quadratic curve's c.", POSITIVE, blank=nan, default="none"),

    Field("supply_price", Unit.PRICE, "What the buyer pays the vendor for a unit.",
          POSITIVE, blank=nan, default="required", trade_names=("unit cost", "purchase price")),
    Field("order_cost", Unit.MONEY, "The buyer's cost for each delivery.",
          POSITIVE, blank=nan, default="required", trade_names=("ordering cost",)),
    Field("handling_cost", Unit.PRICE, "The buyer's cost for each unit received."),
    Field("holding_cost", Unit.STOCK_COST, "The buyer's cost of keeping a unit in stock."),
    Field("holding_rate", Unit.RATE,
          "The buyer's holding cost as a part of the supply price. Adds to holding_cost.",
          trade_names=("carrying rate",)),
    Field("spoilage_rate", Unit.RATE, "Continuous decay of the buyer's stock.",
          models=WITH_SPOILAGE, trade_names=("deterioration rate",)),

    Field("credit_days", Unit.DAYS, "How long after delivery the buyer may pay.",
          models=WITH_CREDIT),
    Field("credit_min_order", Unit.UNITS, "The smallest order that earns the delay.",
          models=WITH_CREDIT),
    Field("interest_earned", Unit.RATE, "Interest on takings before payment is due.",
          models=WITH_CREDIT),
    Field("interest_paid", Unit.RATE, "Interest on stock still unsold after payment.",
          models=WITH_CREDIT),

    Field("production_cost", Unit.PRICE, "The vendor's cost of making a unit.",
          POSITIVE, WITH_VENDOR, nan, "required"),
    Field("setup_cost", Unit.MONEY, "The vendor's cost for each production run.",
          models=WITH_VENDOR, blank=nan, default="required"),
    Field("vendor_holding_cost", Unit.STOCK_COST, "The vendor's cost of keeping a unit in stock.",
          models=WITH_VENDOR),
    Field("vendor_holding_rate", Unit.RATE,
          "The vendor's holding cost as a part of the production cost.", models=WITH_VENDOR),
    Field("production_rate", Unit.FLOW, "How fast the vendor produces. Demand may not exceed it.",
          POSITIVE, WITH_VENDOR, inf, "none"),
    Field("utilization", Unit.FRACTION,
          "Demand as a fixed part of the production rate. Give this or production_rate.",
          POSITIVE_SHARE, JOINT_STEADY, default="none", trade_names=("utilisation",)),
    Field("max_shipments", Unit.COUNT, "The most shipments from one production run.",
          WHOLE, WITH_SHIPMENTS, 1000.0, "1000"),
    Field("vendor_spoilage_rate", Unit.RATE, "Continuous decay of the vendor's stock.",
          models=("joint_perishable",)),
    Field("vendor_interest", Unit.RATE, "The vendor's cost of capital.", models=("trade_credit",)),
    Field("buyer_share", Unit.FRACTION, "The buyer's part of the gain.", SHARE, WITH_VENDOR, nan,
          "its part of the independent profit; a half in forward buys"),

    Field("new_supply_price", Unit.PRICE, "The supply price after the rise.",
          POSITIVE, FORWARD, nan, "an error, or no rise in joint_perishable",
          trade_names=("new unit cost",)),
    Field("new_production_cost", Unit.PRICE, "The production cost after the rise.",
          POSITIVE, JOINT_FORWARD, nan, "production_cost"),
    Field("special_production_cost", Unit.PRICE,
          "The cost of making the units sold at the old supply price.",
          POSITIVE, JOINT_FORWARD, nan, "production_cost"),
    Field("stock_on_hand", Unit.UNITS, "Stock when the special order is placed.",
          models=("forward_buy",)),
    Field("special_order_limit", Unit.UNITS, "The most that the supplier sells at the old price.",
          models=FORWARD, blank=inf, default="no limit"),
    Field("backorder_cost", Unit.STOCK_COST, "The cost of a customer waiting for a unit.",
          POSITIVE, JOINT_FORWARD, default="no shortages"),
    Field("max_shortage_days", Unit.DAYS, "The longest that customers may wait.",
          models=JOINT_FORWARD, blank=inf, default="no limit"),
    Field("planned_backorders", Unit.YES_NO,
          "Whether customers may wait longer than production forces.",
          models=JOINT_FORWARD, default="no", choices=("no", "yes")),
    Field("accounting", Unit.NONE,
          "cash counts the money that changes hands; published reproduces the papers.",
          default="cash", choices=("cash", "published")),

    Field("min_price", Unit.PRICE, "The lowest price allowed.", default="no limit"),
    Field("max_price", Unit.PRICE, "The highest price allowed.",
          POSITIVE, blank=inf, default="no limit"),
    Field("price_step", Unit.PRICE, "Prices are price_ending plus a multiple of this.",
          POSITIVE, default="any price"),
    Field("price_ending", Unit.PRICE, "With a price_step of 1, 0.99 gives prices such as 4.99.",
          ANY_NUMBER),
    Field("min_order", Unit.UNITS, "The smallest order allowed.",
          default="no limit", trade_names=("MOQ", "minimum order")),
    Field("max_order", Unit.UNITS, "The largest regular order allowed.",
          POSITIVE, blank=inf, default="no limit", trade_names=("maximum order",)),
    Field("pack_size", Unit.UNITS, "Orders are a multiple of this.",
          POSITIVE, default="any size", trade_names=("case pack",)),
    Field("max_cover_days", Unit.DAYS,
          "The longest that a delivery, with the stock on hand, may take to sell.",
          POSITIVE, blank=inf, default="no limit"),
)

# The policy that `evaluate` takes. These are not inputs of an item.
_POLICY = (
    Field("price", Unit.PRICE, "The selling price.", POSITIVE),
    Field("order_quantity", Unit.UNITS, "The order size."),
    Field("shipments", Unit.COUNT, "Shipments from one production run.", WHOLE),
    Field("shortage_days", Unit.DAYS, "How long customers wait."),
)
# fmt: on

FIELDS = {field.name: field for field in _TABLE}
POLICY_FIELDS = {field.name: field for field in _POLICY}
