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
    direction: str = "any"


class Shuffling(NamedTuple):
    most: int = 100
    seed: int = 1


def unlike_calibrated(method: Method) -> list[str]:
    """The settings in use that only the rank bounds take."""
    used: dict[str, object] = {"`rho`": method.rho, "`looseness`": method.looseness}
    used["`rank: false` (--no-rank)"] = not method.rank
    return list(filter(used.get, used))


def method_problems(method: Method, sequences: int) -> Iterator[str]:
    if method.thresholds == "two" and (
        sequences != 2 or method.bound != "product" or method.looseness
    ):
        yield "two thresholds need exactly two assays, the product bound and no looseness. Use one."
    if not method.rank and method.looseness:
        yield "looseness is a factor on ranks. Leave ranking on."
    if method.bound == "calibrated":
        for setting in unlike_calibrated(method):
            yield f"{setting} doesn't apply to the calibrated bound. Remove it, or change `bound`."
    if method.direction != "any" and method.thresholds == "two":
        yield "a direction needs one threshold. Use one, or leave the direction at `any`."
    if method.direction == "opposite" and sequences != 2:
        yield "`direction: opposite` needs exactly two assays. Use `same` or `any`."
