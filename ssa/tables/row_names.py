"""What a list of names is of, by their spelling alone: peaks, places, proteins and the like."""

import re
from collections.abc import Sequence

from ssa.genome.spellings import are_transcripts, most

# A place as typed for a genome browser, or as Signac, R's make.names and others respell it.
_PREFIX = r"(?:\w+?[_:.-](?=chr)|X(?=\d+\.))?"
_POSITION = r"(\d[\d,]*|\d(?:\.\d+)?e\+\d\d)"
PLACE = re.compile(rf"{_PREFIX}(.+?)[:_.-]{_POSITION}(?:[:_.-]|\.\.){_POSITION}(?:[:_][+*.-])?")
BASE = re.compile(r"(chr\w+?|(?:\d\d?|[XY])(?=:))[:_.-](\d+)", re.IGNORECASE)
UNIPROT = r"(?:[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})"
_PEAK = re.compile(r"(.*[\W_])?(peak|interval|region|merged)[\w.-]*?\d+[a-z]?|chr\w+-\d+", re.I)
_UNITS = {
    "CpG": re.compile(r"(cg\d{6,}|ch\.\w+\.\d+[FR])(_\w+)?"),
    "site": re.compile(r".+[_:-][STYK]\d+[a-z]?([STYK_].*)?"),
    "position": re.compile(r"\w+:\d+-\d+"),
    "protein": re.compile(rf"(ENS[A-Z]*P\d+|[ANXYW]P_\d+|((sp|tr)\|)?{UNIPROT})([.;|-].*)?"),
    "probe": re.compile(r".+_(at|st)|ILMN_\d+|A_\d+_P\d+"),
}

_ROWS_SEEN = 200
_LEAST_WIDTH = 10


def unit_of(names: Sequence[str]) -> str:
    """What to call rows with these names: protein, site and the like, or else just `row`."""
    seen = names[:: len(names) // _ROWS_SEEN + 1]
    for unit, pattern in _UNITS.items():
        if most(map(pattern.fullmatch, seen)):
            return unit
    return "transcript" if are_transcripts(seen) else "row"


def are_places(names: Sequence[str]) -> bool:
    """Whether most are like chr1:100-200. Genes such as scaffold_1.240 must not pass for those."""
    seen = names[:_ROWS_SEEN]
    matches = [match for match in map(PLACE.fullmatch, seen) if match]
    if 2 * len(matches) <= len(seen):
        return False
    if all(match.string[match.end(1)] == ":" for match in matches):
        return True
    spans = [[float(text.replace(",", "")) for text in match.groups()[1:]] for match in matches]
    starts = {start for start, end in spans if end - start >= _LEAST_WIDTH}
    return 2 * len(starts) > len(seen) and sum(end < start for start, end in spans) <= 1


def are_bases(names: Sequence[str]) -> bool:
    """Whether most are like chr1:100."""
    return most(map(BASE.fullmatch, names))


def are_peaks(names: Sequence[str]) -> bool:
    """Whether most are places, or labels like Interval_1 and sample_peak_12."""
    return most(map(_PEAK.fullmatch, names[:_ROWS_SEEN])) or are_places(names)


def are_distinct(names: Sequence[str]) -> bool:
    """Whether no name is there twice."""
    return len(set(names)) == len(names)
