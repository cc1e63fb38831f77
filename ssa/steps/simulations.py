"""The paper's simulation studies."""

from collections.abc import Mapping, Sequence
from typing import Any

from ssa.simulation.charts import draw_study, write_regions
from ssa.simulation.replication import write_study, write_summary


def simulate_study(matrix: Sequence[str], study: Mapping[str, Any], table: str) -> None:
    write_study(table, matrix, **study)


def draw_simulated_study(table: str, title: str, alpha: float, figure: str) -> None:
    draw_study(table, title, alpha, figure)


def simulate_regions(regions: Mapping[str, Any], table: str, figure: str) -> None:
    write_regions(table, figure, **regions)


def summarise_simulations(
    tables: Sequence[str], titles: Mapping[str, str], alpha: float, tsv: str, markdown: str
) -> None:
    write_summary(tables, titles, alpha, tsv, markdown)
