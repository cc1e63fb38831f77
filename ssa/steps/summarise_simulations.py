from collections.abc import Mapping, Sequence

from ssa.simulation.summary import write_summary


def summarise_simulations(
    tables: Sequence[str], titles: Mapping[str, str], alpha: float, tsv: str, markdown: str
) -> None:
    write_summary(tables, titles, alpha, tsv, markdown)
