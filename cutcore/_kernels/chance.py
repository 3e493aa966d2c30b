"""Random numbers for kernels. The generator's state is the last entry of an array, so that it outlasts a call."""

from .arrays import Ints
from .jit import helper


@helper
def draw(random: Ints, below: int) -> int:
    """Return a whole number from 0 up to but not including `below`, by Knuth's linear congruential generator."""
    random[-1] = random[-1] * 6364136223846793005 + 1442695040888963407
    bits = random[-1] >> 33 & 0x7FFFFFFF
    return int(bits * below >> 31 if below <= 1 << 31 else (random[-1] >> 8 & 0x7FFFFFFFFFFFFF) % below)


@helper
def chance(random: Ints) -> float:
    """Return a number between 0 and 1, which is never either of them."""
    return (draw(random, 1 << 30) + 0.5) / (1 << 30)
