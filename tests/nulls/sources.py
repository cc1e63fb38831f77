from ssa.nulls.p_values import P_VALUES
from ssa.nulls.ranks import RANKS
from ssa.nulls.shuffles import SHUFFLES


def nulls_of(evidence, drawn_by=SHUFFLES):
    """The best that each sequence has."""
    return [
        drawn_by if assay.draws else RANKS if assay.p_values is None else P_VALUES
        for assay in evidence
    ]
