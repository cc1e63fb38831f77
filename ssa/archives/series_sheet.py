"""From GEO series to a sample sheet that the user may edit, and that is then left alone."""

import hashlib
from pathlib import Path

import pandas as pd

from ssa.archives.labels import Labelled, experiments, require_reads
from ssa.archives.origins import origin_columns, series_of
from ssa.archives.soft import Family
from ssa.atomic import write_text
from ssa.errors import InputError
from ssa.output import tsv_bytes, write_tsv
from ssa.study.config import Config


def unlabelled_sheet(family: Family) -> pd.DataFrame:
    """Every sequenced sample, with empty `assay` and `condition` columns to fill in."""
    require_reads(family)
    return pd.DataFrame(
        {
            "sample": sample.accession,
            "assay": "",
            "condition": "",
            "accession": ";".join(experiments(sample)),
            "title": sample.text("title"),
            "library_strategy": sample.text("library_strategy"),
            "source": sample.text("source_name"),
            "characteristics": sample.text("characteristics"),
            "series": series_of(sample, family),
        }
        for sample in family.samples.values()
        if sample.text("library_strategy")
    )


def sheet_table(labelled: Labelled, config: Config) -> pd.DataFrame:
    supplementary = ["file", "column"] if any("file" in row for row in labelled.rows) else []
    columns = ["sample", "assay", *config.geo["labels"], "accession", *supplementary, "title"]
    columns += origin_columns(config)
    return pd.DataFrame(labelled.rows, columns=columns).fillna("")


def edits(sheet: str | Path) -> str:
    """The sheet's digest if it isn't as `write_sheet` left it; nothing if it is, or is absent."""
    if not Path(sheet).exists():
        return ""
    digest = hashlib.sha256(Path(sheet).read_bytes()).hexdigest()
    stamp = _stamp(sheet)
    return "" if stamp.exists() and digest in stamp.read_text().split() else digest


def write_sheet(table: pd.DataFrame, sheet: str | Path) -> None:
    if edits(sheet):
        raise InputError(f"{sheet}: has been edited, so it is not overwritten. Move it away first.")
    digest = hashlib.sha256(tsv_bytes(table, sheet)).hexdigest()
    # The stamp vouches for both versions until the sheet is replaced, so a kill confuses nothing.
    earlier = _stamp(sheet).read_text() if _stamp(sheet).exists() else ""
    write_text(_stamp(sheet), f"{earlier}{digest}\n")
    write_tsv(table, sheet)
    write_text(_stamp(sheet), f"{digest}\n")


def _stamp(sheet: str | Path) -> Path:
    return Path(sheet).with_name(f".{Path(sheet).name}.sha256")
