"""Taking samples' counts from GEO's supplementary files, in place of their reads."""

import logging
import operator
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from ssa.archives.client import Client
from ssa.archives.download import Remote, download
from ssa.archives.geo import Family, Record
from ssa.archives.labels import Labelled, assay_rules, described
from ssa.errors import listing
from ssa.paths import NamedFile, file_name
from ssa.plan.patterns import found
from ssa.plan.plan import Plan
from ssa.tables.roles import GENE_HEADERS
from ssa.tables.table import read_table

log = logging.getLogger(__name__)


def use_supplementary_counts(
    labelled: Labelled, family: Family, plan: Plan, client: Client
) -> None:
    """Point samples at GEO's count files, where the config asks for it."""
    sharing = defaultdict(list)
    for row in labelled.rows:
        patterns = assay_rules(plan, row["assay"]).counts
        if not patterns:
            continue
        sample = family.samples[row["sample"]]
        series = family.holding(sample)
        of_sample = _files([sample], patterns)
        files = of_sample or _files(series, patterns)
        row |= {"accession": "", "file": files[0] if len(files) == 1 else "", "column": ""}
        if len(files) != 1:
            offered = listing(map(file_name, _files([sample, *series], [".+"])))
            labelled.unclear.append(
                f"{described(sample)} has {len(files)} files that match `geo.assays."
                f"{row['assay']}.counts`, among: {offered or 'none'}."
            )
        elif not of_sample:
            sharing[files[0]].append(row)
    for url, rows in sharing.items():
        name, header = file_name(url), _header(url, client)
        samples = [family.samples[row["sample"]] for row in rows]
        columns = match_columns(samples, _rivals(samples, url, family), header)
        for row, column in zip(rows, columns, strict=True):
            row["column"] = column
        if lost := [family.samples[row["sample"]] for row in rows if not row["column"]]:
            labelled.unmatched.append(
                f"{name}: no one column has the name of {len(lost)} of its {len(rows)} samples "
                f"({listing(lost, 5)}). Fill in their `column` in the sheet, from: "
                f"{listing([column for column in header if column not in columns], 120)}."
            )


def _rivals(samples: Sequence[Record], url: str, family: Family) -> list[Record]:
    """The samples that were left out of the study, but may have columns in the same table."""
    taken = {sample.accession for sample in samples}
    kinds = {sample.text("library_strategy") for sample in samples}
    return [
        sample
        for sample in family.samples.values()
        if sample.accession not in taken
        and sample.text("library_strategy") in kinds
        and url in _files(family.holding(sample), [".+"])
    ]


def match_columns(
    samples: Sequence[Record], rivals: Sequence[Record], header: Sequence[str]
) -> list[str]:
    """Each sample's column, or nothing. A match holds only if neither side has another as good."""
    names = [[s.accession, *s.all("title"), *s.all("description")] for s in [*samples, *rivals]]
    columns = [""] * len(names)
    for fits in (operator.eq, _same_words, _one_holds_the_other):
        free = [column for column in header if column not in columns]
        for kind in (slice(0, 1), slice(1, 2), slice(2, None)):  # accession, title, descriptions
            options = [
                [] if column else [c for c in free if any(fits(name, c) for name in aliases[kind])]
                for aliases, column in zip(names, columns, strict=True)
            ]
            claims = Counter(chain(columns, *options))
            for k, candidates in enumerate(options):
                if len(candidates) == 1 and claims[candidates[0]] == 1:
                    columns[k] = candidates[0]
    columns = columns[: len(samples)]
    pairs = zip(names, columns, strict=False)
    loose = [f"{column} for {known[1]}" for known, column in pairs if column not in ["", *known]]
    if loose:
        log.info("Columns were matched by their words, as in %s. See the sheet.", listing(loose, 3))
    return columns


def _words(name: str) -> list[str]:
    """A name's words, without the X that R puts before a column that starts with a digit."""
    return re.findall(r"[^\W_]+", re.sub(r"^X(?=\d)", "", name).casefold())


def _same_words(name: str, column: str) -> bool:
    return _words(name) == _words(column) != []


def _one_holds_the_other(name: str, column: str) -> bool:
    """As `A_30_CK1.bam` holds `A_30_CK1`. A bare number or a plain word identifies nothing."""
    short, long = sorted((" ".join(_words(text)) for text in (name, column)), key=len)
    identifies = re.search(r"\d", short) and re.search("[a-z]", short)
    return bool(identifies) and f" {short} " in f" {long} "


def _files(records: list[Record], patterns: list[str]) -> list[str]:
    urls = [url for record in records for url in record.all("supplementary_file") if "://" in url]
    return [url for url in dict.fromkeys(urls) if found(patterns, [file_name(url)])]


def _header(url: str, client: Client) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "counts")
        download(Remote(url, file_name(url)), file, client)
        return read_table(NamedFile(str(file), url), GENE_HEADERS).header
