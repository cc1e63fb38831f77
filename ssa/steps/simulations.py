"""The paper's simulation studies."""

from collections.abc import Mapping, Sequence
from typing import Any

from ssa.simulation.charts import draw_simulated_study, write_regions
from ssa.simulation.replication import Study, summarise_simulations, write_study

__all__ = ["draw_simulated_study", "simulate_regions", "simulate_study", "summarise_simulations"]


def simulate_study(matrix: Sequence[str], study: Mapping[str, Any], table: str) -> None:
    write_study(Study(**study), matrix, table)


def simulate_regions(regions: Mapping[str, Any], table: str, figure: str) -> None:
    write_regions(table, figure, **regions)
