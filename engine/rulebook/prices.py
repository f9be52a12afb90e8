"""Prices and money as integers of 0.0001."""

from typing import Final

PRICE_SCALE: Final = 10_000
HUNDREDTH: Final = PRICE_SCALE // 100
MINIMUM_PRICE: Final = 100  # 0.01; GC §24.7, §53, §57
HUNDRED_PERCENT: Final = 100 * PRICE_SCALE
# Above any price that can be entered, so it can stand for "no upper bound".
UNBOUNDED: Final = 10**18


def format_price(price: int) -> str:
    """Two decimals, or as many more as the price has."""
    whole, fraction = divmod(abs(price), PRICE_SCALE)
    decimals = f"{fraction:04}"
    return f"{'-' if price < 0 else ''}{whole}.{decimals[:2]}{decimals[2:].rstrip('0')}"


def format_cash(hundredths: int) -> str:
    return format_price(hundredths * HUNDREDTH)


def divide_half_up(numerator: int, denominator: int) -> int:
    return (2 * numerator + denominator) // (2 * denominator)
