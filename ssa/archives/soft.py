"""GEO's SOFT format: `^KIND = accession` opens a record, and `!Key = value` lines fill it."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ssa.errors import InputError
from ssa.formats.text import Limits, read_lines, too_large

_FAMILY = Limits(2**34)  # with its tables of data, which aren't kept
_KEPT = Limits(2**28, 2_000_000)
_OPENING = re.compile(r"\^(\w+)\s*=\s*(\S*)\s*")
_ACCESSIONS = {"SERIES": re.compile(r"GSE[0-9]+"), "SAMPLE": re.compile(r"GSM[0-9]+")}


@dataclass(frozen=True)
class Record:
    accession: str
    # Keys lose their kind, channel and number: `!Sample_characteristics_ch1` is `characteristics`.
    fields: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def all(self, key: str) -> list[str]:
        return self.fields.get(key, [])

    def text(self, key: str) -> str:
        return "; ".join(self.all(key))

    def related(self, relation: str, accession: str) -> list[str]:
        """The accessions on the `relation` lines that start with a pattern."""
        lines = [line for line in self.all("relation") if re.match(relation, line, re.IGNORECASE)]
        return list(dict.fromkeys(re.findall(accession, " ".join(lines))))


@dataclass(frozen=True)
class Family:
    series: dict[str, Record] = field(default_factory=dict)
    samples: dict[str, Record] = field(default_factory=dict)

    def holding(self, sample: Record) -> list[Record]:
        """The series that a sample is in, by its record or by theirs."""
        return [
            series
            for name, series in self.series.items()
            if name in sample.all("series_id") or sample.accession in series.all("sample_id")
        ]


def read_soft(path: str | Path) -> Family:
    """Read the series and sample records, passing over platforms and data tables."""
    family, record = Family(), None
    lines = size = 0
    for number, line in enumerate(read_lines(path, _FAMILY), 1):
        if line.startswith(("^", "!")):
            lines, size = lines + 1, size + len(line)
            if lines > _KEPT.lines or size > _KEPT.size:
                raise too_large(
                    path, f"{_KEPT.lines:,} lines and {_KEPT.size // 2**20} MB of records"
                )
        if line.startswith("^"):
            opening = _OPENING.fullmatch(line)
            kind = opening[1].upper() if opening else ""
            if not opening or (kind in _ACCESSIONS and not _ACCESSIONS[kind].fullmatch(opening[2])):
                raise InputError(f"{path}, line {number}: a damaged record. Fetch it again.")
            record = Record(opening[2]) if kind in _ACCESSIONS else None
            if record:
                (family.series if kind == "SERIES" else family.samples)[record.accession] = record
        elif line.startswith("!") and record:
            key, _, value = line[1:].partition("=")
            key = re.sub(r"^[a-z]+_|(_ch\d|_\d+)$", "", key.strip().casefold())
            if value.strip():
                record.fields[key].append(value.strip())
    for sample in family.samples.values():
        # Two titles mean that a record's opening line is lost, and two samples have run together.
        if len(sample.all("title")) != 1:
            raise InputError(f"{path}: {sample.accession} doesn't have one title. Fetch it again.")
    if not family.series and not family.samples:
        raise InputError(
            f"{path}: holds no GEO record. Check the accession, and that it is public."
        )
    return family
