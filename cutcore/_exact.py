"""Exact decimals. The public types hold floats of at most six places; all arithmetic is on millionths."""

from decimal import Decimal
from fractions import Fraction

MICRO = 10**6


def micro(number: float) -> int:
    """A number that already has at most six places, in millionths."""
    if -1e9 <= number <= 1e9:  # the product is off by under 0.25
        return round(number * MICRO)
    return round(Fraction(str(number)) * MICRO)


def six_places(number: float | Decimal | Fraction) -> float:
    """The number as written, rounded to six places."""
    if isinstance(number, int):
        return float(number)
    return round(Fraction(str(number)) * MICRO) / MICRO


def area(length: float, width: float) -> int:
    """A rectangle's area in millionths, rounded to six places like any cost or value."""
    return round(Fraction(micro(length) * micro(width), MICRO))


def plain(number: float) -> float:
    """The number as JSON and messages should show it: 6000, not 6000.0."""
    return int(number) if number == int(number) and abs(number) < 2**53 else number


def show(millionths: int) -> str:
    """Millionths as a decimal without an exponent, for messages."""
    whole, part = divmod(abs(millionths), MICRO)
    return f"{'-' * (millionths < 0)}{whole}.{part:06d}".rstrip("0").rstrip(".")
