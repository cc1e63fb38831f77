"""Telling proteins, sites, CpGs and probes by their names."""

import re
from collections.abc import Sequence

from ssa.genome.spellings import are_transcripts
from ssa.tables.gene_columns import spaced

CPG = re.compile(r"(cg\d{6,}|ch\.\w+\.\d+[FR])(_\w+)?")
UNIPROT = r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})"

_NOUNS = {
    "CpG": CPG,
    "site": re.compile(r".+[_:-][STYK]\d+[a-z]?([STYK_].*)?"),
    "position": re.compile(r"\w+:\d+-\d+"),
    "protein": re.compile(rf"(ENS[A-Z]*P\d+|[ANXYW]P_\d+|((sp|tr)\|)?{UNIPROT})([.;|-].*)?"),
    "probe": re.compile(r".+_(at|st)|ILMN_\d+|A_\d+_P\d+"),
}


def unit_of(names: Sequence[str]) -> str:
    """What to call rows with these names."""
    seen = spaced(names, 200)
    for unit, pattern in _NOUNS.items():
        if 2 * sum(bool(pattern.fullmatch(name)) for name in seen) > len(seen):
            return unit
    return "transcript" if are_transcripts(seen) else "row"
