"""Which series and source each GEO sample is from, and whether replicates agree in them.

Following a SuperSeries reaches its other SubSeries, whose samples may fit the same patterns and
yet be of another tissue or experiment.
"""

import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ssa.archives.geo import Family, Record
from ssa.errors import listing
from ssa.plan.plan import Plan
from ssa.study.sheet import Row
from ssa.study.study import Study

log = logging.getLogger(__name__)

Cells = Mapping[str, str]

_NUMBERING = re.compile(
    r"(?<![a-z])((bio(logical)?\W*)?rep(licate)?|sample|donor|mouse|animal|patient)[\W_]*\d+"
    r"|(?<=[\W_])\d+$"
)


def origin_columns(plan: Plan) -> tuple[str, str]:
    """The sheet's columns for the series and the source. They give way to the study's labels."""
    taken = {name.casefold() for name in plan.geo.labels}
    series, source = (f"geo_{name}" if name in taken else name for name in ("series", "source"))
    return series, source


def series_of(sample: Record, family: Family) -> str:
    """The series that hold a sample, without their SuperSeries."""
    holding = family.holding(sample)
    parts = {s.accession: s.related("SuperSeries of", r"GSE\d+") for s in holding}
    names = [name for name, below in parts.items() if not below]
    names += [name for below in parts.values() for name in below if name in sample.all("series_id")]
    return ";".join(sorted(set(names or parts)))


def strangers(rows: Sequence[Cells], family: Family, plan: Plan) -> Iterator[str]:
    """Conditions that would pool the named series' samples with another series' other source."""
    named = [family.series[name] for name in plan.geo.series]
    asked = {sample for series in named for sample in series.all("sample_id")}
    source = origin_columns(plan)[1]
    for title, samples in _split(rows, ["assay", *plan.group_by, "condition"]).items():
        wanted = {_plain(row.get(source, "")) for row in samples if row["sample"] in asked}
        if wanted and any(_plain(row.get(source, "")) not in wanted for row in samples):
            yield f"{title}: {_origins(samples, plan)}."


def warn_of_origins(sheet: Sequence[Row], study: Study) -> None:
    """Warn where one condition, assay or group has samples of several series or sources."""
    plan, used = study.plan, {(sample.assay, sample.name) for sample in study.samples}
    rows = [row.cells for row in sheet if (row.cells["assay"], row.cells.get("sample")) in used]
    series, source = origin_columns(plan)
    mixed = {
        title: samples
        for title, samples in _split(rows, ["assay", *plan.group_by, "condition"]).items()
        if len({_plain(row[source]) for row in samples if row.get(source)}) > 1
    }
    for title, samples in _split(rows, ["assay", *plan.group_by]).items():
        lists = [set(row[series].split(";")) for row in samples if row.get(series)]
        if lists and not set.intersection(*lists):
            mixed = {key: part for key, part in mixed.items() if part[0] not in samples}
            mixed[title] = samples
    named = set(plan.geo.series)
    for title, samples in _split(rows, plan.group_by).items():
        asked = [row for row in samples if named.intersection(row.get(series, "").split(";"))]
        sources = {_plain(row.get(source, "")) for row in asked}
        assays = {row["assay"] for row in asked}
        lacking = [row for row in samples if row["assay"] not in assays]
        if asked and any(_plain(row.get(source, "")) not in sources for row in lacking):
            mixed[title or "the assays"] = samples
    if mixed:
        parts = [f"{title} ({_origins(samples, plan)})" for title, samples in mixed.items()]
        log.warning(
            "Samples from different GEO series or sources are analysed as one experiment: "
            f"{listing(parts, 4)}. If they are not, narrow them with `geo.linked: false` or an "
            "assay's `match`, or delete their rows from the sheet."
        )


def _split(rows: Sequence[Cells], columns: Sequence[str]) -> dict[str, list[Cells]]:
    parts = defaultdict(list)
    for row in rows:
        parts[", ".join(row.get(column, "") for column in columns)].append(row)
    return parts


def _origins(rows: Sequence[Cells], plan: Plan) -> str:
    series, source = origin_columns(plan)
    pairs = (f"'{row.get(source, '')}' in {row.get(series, '')}" for row in rows)
    return listing(dict.fromkeys(pairs), 4)


def _plain(source: str) -> str:
    """A source without what numbers its replicate."""
    return re.sub(r"[\W_]+", "", _NUMBERING.sub("", source.casefold()))
