"""GEO's SOFT files, and collecting the samples of a series and of those that it is linked to."""

import logging
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ssa.archives.client import Client, NotFoundError
from ssa.archives.download import Remote, download, geo_folder
from ssa.errors import InputError, listing
from ssa.paths import File, NamedFile
from ssa.tables.text import Limits, read_lines, too_large

log = logging.getLogger(__name__)

_FAMILY = Limits(2**34)  # with its tables of data, which aren't kept
_KEPT = Limits(2**28, 2_000_000)
_OPENING = re.compile(r"\^(\w+)\s*=\s*(\S*)\s*")
_ACCESSIONS = {"SERIES": re.compile(r"GSE[0-9]+"), "SAMPLE": re.compile(r"GSM[0-9]+")}


@dataclass(frozen=True)
class Record:
    accession: str
    # Keys lose their kind, channel and number: `!Sample_characteristics_ch1` is `characteristics`.
    fields: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def __str__(self) -> str:
        return f'{self.accession} "{self.text("title")}"'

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


def read_soft(path: File) -> Family:
    """Read the series and sample records, passing over platforms and data tables."""
    family, record = Family(), None
    lines = size = 0
    for number, line in enumerate(read_lines(path, _FAMILY), 1):
        if line.startswith(("^", "!")):
            lines, size = lines + 1, size + len(line)
            if lines > _KEPT.lines or size > _KEPT.size:
                limit = f"{_KEPT.lines:,} lines and {_KEPT.size // 2**20} MB of records"
                raise too_large(path, limit)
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


def collect(accessions: Iterable[str], client: Client, linked: bool = True) -> Family:
    """These series with their SubSeries, and if `linked` their SuperSeries, as one family."""
    named = list(dict.fromkeys(accessions))
    collected, queue = Family(), list(named)
    for accession in queue:
        try:
            family = _fetch(accession, client)
        except NotFoundError:
            if accession in named:
                raise
            # A SuperSeries' own file already holds its SubSeries' samples.
            if not any(accession in s.all("series_id") for s in collected.samples.values()):
                log.warning("GEO has no public record of the linked series %s.", accession)
            continue
        series = collected.series[accession] = family.series[accession]
        collected.samples.update(family.samples)
        others = series.related("(Super|Sub)Series of" if linked else "SuperSeries of", r"GSE\d+")
        queue += [other for other in others if other not in queue]
    log.info("Read %d samples from %s.", len(collected.samples), listing(collected.series))
    return collected


def _fetch(accession: str, client: Client) -> Family:
    label = f"GEO series {accession}"
    name = f"{accession}_family.soft.gz"
    url = f"{client.urls['geo']}/series/{geo_folder(accession)}/soft/{name}"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        try:
            download(Remote(url, label), file, client)
        except NotFoundError:
            file.write_text(_from_viewer(accession, label, client), encoding="utf-8")
        family = read_soft(NamedFile(str(file), label))
    series = family.series.get(accession)
    absent = [s for s in series.all("sample_id") if s not in family.samples] if series else []
    if not series or absent:
        raise InputError(f"{label}: the record lacks {listing(absent) or 'the series'}. Try later.")
    return family


def _from_viewer(accession: str, label: str, client: Client) -> str:
    """The SOFT text of a series and its samples, from GEO's web viewer."""
    query = f"{client.urls['geo_query']}?acc={accession}&form=text&view=brief&targ="
    series = ""
    if not client.bypasses("geo_query", mirrored="geo"):
        with suppress(NotFoundError):
            series = client.text(label, query + "gse", is_wrong=lambda _: False)
    if "^SERIES" not in series:  # an unknown or private accession gets a web page
        remedy = "Correct the accession (`geo.series` in a config), or remove it."
        raise NotFoundError(label, "GEO has no public record of it", remedy)
    return f"{series}\n{client.text(label, query + 'gsm')}"
