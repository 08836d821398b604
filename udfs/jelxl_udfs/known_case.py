"""A published case, with which a set-up proves itself."""

from jelxl.models.retail import Retail

KNOWN_INPUTS = Retail.example
KNOWN_PRICE = 78.4386  # Yang, Ouyang, Yen and Lee (2013), Example 1


def is_right(price: object) -> bool:
    return isinstance(price, float) and abs(price - KNOWN_PRICE) < 0.0002


def verdict(price: object) -> str:
    shown = f"{price:.4f}" if isinstance(price, float) else repr(price)
    return f"A known case gives {shown}, " + (
        "as published." if is_right(price) else f"but should give {KNOWN_PRICE}."
    )
