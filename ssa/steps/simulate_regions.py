from collections.abc import Mapping
from typing import Any

from ssa.simulation.regions import write_regions


def simulate_regions(regions: Mapping[str, Any], table: str, figure: str) -> None:
    write_regions(table, figure, **regions)
