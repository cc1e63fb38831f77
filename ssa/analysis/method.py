"""The settings of the false discovery rate method, and of the shuffles that go with it."""

from collections.abc import Iterator
from typing import NamedTuple


class Method(NamedTuple):
    alpha: float
    bound: str = "product"
    rho: float = 0.0
    rank: bool = True
    thresholds: str = "one"
    looseness: tuple[float, ...] | None = None


class Shuffling(NamedTuple):
    most: int
    seed: int


def method_problems(method: Method, sequences: int) -> Iterator[str]:
    if method.thresholds == "two" and (
        sequences != 2 or method.bound != "product" or method.looseness
    ):
        yield "two thresholds need exactly two assays, the product bound and no looseness. Use one."
    if not method.rank and method.looseness:
        yield "looseness is a factor on ranks. Leave ranking on."
