from collections.abc import Mapping, Sequence
from typing import Any

from ssa.simulation.replication import write_study


def simulate_study(matrix: Sequence[str], study: Mapping[str, Any], table: str) -> None:
    write_study(table, matrix, **study)
