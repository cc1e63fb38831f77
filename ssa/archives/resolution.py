"""What must be looked up before a study with accessions is planned, and the sheet that it gives."""

import hashlib
import logging
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ssa.archives.client import Client, UnreachableError
from ssa.archives.download import Remote
from ssa.archives.ena import Run, find_runs
from ssa.archives.geo import Family, collect
from ssa.archives.labels import (
    Labelled,
    experiments,
    label_hints,
    label_samples,
    require_reads,
    warn_of_lanes,
)
from ssa.archives.leaving_out import rows_kept
from ssa.archives.origins import origin_columns, series_of, strangers, warn_of_origins
from ssa.archives.supplements import use_supplementary_counts
from ssa.atomic import write_text
from ssa.errors import InputError, bullets, listing, raise_all
from ssa.output import read_json, tsv_bytes, write_tsv
from ssa.paths import sha256
from ssa.plan.plan import Plan
from ssa.study.building import build_study
from ssa.study.sheet import Row, sheet_rows
from ssa.study.study import Study

log = logging.getLogger(__name__)

_MOST_LISTED = 25


@dataclass(frozen=True)
class Resolution:
    rows: list[Row]
    runs: dict[str, list[Run]]  # by the accession in the sheet

    @classmethod
    def load(cls, path: str) -> "Resolution":
        stored = read_json(path)
        runs = {
            accession: [Run(name, tuple(Remote(*file) for file in files)) for name, files in listed]
            for accession, listed in stored["runs"].items()
        }
        return cls([Row(*row) for row in stored["rows"]], runs)


def left_out_file(sheet: str) -> str:
    return str(Path(sheet).with_name(f"{Path(sheet).stem}_left_out.tsv"))


def resolve(plan: Plan, client: Client) -> Resolution:
    """Write the sheet from GEO unless the user has their own, and find its samples' runs."""
    if not plan.geo or edits(plan.sheet):
        return _resolve_users_sheet(plan, client)
    labelled = _labelled(plan, client)
    write_left_out(labelled, plan.sheet)
    write_sheet(sheet_table(labelled, plan), plan.sheet)  # there to edit, should a check fail
    remedy = (
        f"Edit the patterns under `geo` in {plan.source}, or correct {plan.sheet} (an edited "
        "sheet is used as it stands), and run again. No reads have been downloaded."
    )
    runs = _list_runs(labelled, _checked_study(labelled, plan, remedy), client)
    write_sheet(sheet_table(labelled, plan), plan.sheet)
    return Resolution(_rows(labelled), runs)


def _resolve_users_sheet(plan: Plan, client: Client) -> Resolution:
    if plan.geo:
        log.warning("%s has been edited, so it is used in place of `geo`'s patterns.", plan.sheet)
    rows = sheet_rows(plan, origin_columns(plan) if plan.geo else ())
    if plan.geo.leave_out:
        rows = rows_kept(rows, collect(plan.geo.series, client, plan.geo.linked), plan)
    study = build_study(plan, rows)
    if plan.geo:
        warn_of_origins(rows, study)
    warn_of_lanes([row.cells for row in rows])
    return Resolution(rows, _find_runs(study, client))


def checked_labels(plan: Plan, client: Client) -> Labelled:
    """The samples as the config's patterns label them, with their runs. Nothing is written."""
    labelled = _labelled(plan, client)
    remedy = f"Edit the patterns under `geo` in {plan.source}, and run again."
    plan = plan.model_copy(update={"samples": "The sheet"})
    _list_runs(labelled, _checked_study(labelled, plan, remedy), client)
    return labelled


def _labelled(plan: Plan, client: Client) -> Labelled:
    family = collect(plan.geo.series, client, plan.geo.linked)
    labelled = label_samples(family, plan)
    labelled.mixed = list(strangers(labelled.rows, family, plan))
    use_supplementary_counts(labelled, family, plan, client)
    return labelled


def write_left_out(labelled: Labelled, sheet: str) -> None:
    table = pd.DataFrame(labelled.left_out, columns=["sample", "title", "reason"])
    write_tsv(table, left_out_file(sheet))


def _rows(labelled: Labelled) -> list[Row]:
    filled = ({key: text for key, text in row.items() if text} for row in labelled.rows)
    return [Row(line, cells) for line, cells in enumerate(filled, 2)]


def _list_runs(labelled: Labelled, study: Study, client: Client) -> dict[str, list[Run]]:
    """Put runs in place of experiments in the rows, so that the user can delete a bad one."""
    by_accession = _find_runs(study, client)
    for row in labelled.rows:
        runs = [run for name in row["accession"].split(";") for run in by_accession.get(name, [])]
        row["accession"] = ";".join(run.accession for run in runs) or row["accession"]
    return {run.accession: [run] for runs in by_accession.values() for run in runs}


def _checked_study(labelled: Labelled, plan: Plan, remedy: str) -> Study:
    """The study that the labelled samples make. Any error ends with the `remedy`."""
    if labelled.unclear:
        raise InputError(
            f"{len(labelled.unclear)} GEO samples can't be labelled:"
            f"{bullets(labelled.unclear, _MOST_LISTED)}\n"
            + "\n".join([*label_hints(labelled.rows, plan), remedy])
        )
    if labelled.mixed:
        raise InputError(
            "Samples of another source, from a series that the config doesn't name, would pass for "
            f"replicates:{bullets(labelled.mixed, _MOST_LISTED)}\nSet `geo.linked: false` to keep "
            f"to the series in `geo.series`, or add the other to them if it belongs. {remedy}"
        )
    if labelled.unmatched:
        raise InputError("\n".join([*labelled.unmatched, remedy]))
    try:
        if not labelled.rows:
            raise InputError(f"No sample of {listing(plan.geo.series)} belongs to an assay.")
        study = build_study(plan, _rows(labelled))
    except InputError as error:
        raise InputError(f"{error}\n{_titles(labelled, plan)}\n{remedy}") from error
    warn_of_origins(_rows(labelled), study)
    return study


def _titles(labelled: Labelled, plan: Plan) -> str:
    titles: dict[str, list[str]] = {}
    for row in labelled.rows:
        label = ", ".join(row[column] for column in ["assay", *plan.geo.labels])
        titles.setdefault(label, []).append(f'"{row["title"]}"')
    for _, title, reason in labelled.left_out:
        titles.setdefault(f"left out ({reason})", []).append(f'"{title}"')
    lines = [f"  {label}: {listing(quoted, 6)}" for label, quoted in sorted(titles.items())]
    return "\n".join(["GEO's titles were read as:", *lines])


def _find_runs(study: Study, client: Client) -> dict[str, list[Run]]:
    """Ask ENA for the runs of every accession in the study, and stop if two samples share one."""
    runs: dict[str, list[Run]] = {}
    owners: dict[tuple[str, str, tuple[str, ...]], str] = {}
    problems = []
    for sample in study.samples:
        for accession in sample.accessions:
            try:
                runs[accession] = runs.get(accession) or find_runs(accession, client)
            except UnreachableError:  # ENA would be out of reach for the other samples too
                raise
            except InputError as error:
                problems.append(f"sample {sample.name}: {error}")
            for run in runs.get(accession, []):
                key = (run.accession, sample.assay, sample.group)
                if key in owners:
                    problems.append(
                        f"run {run.accession} is listed for {owners[key]} and for {sample.name}. "
                        "Keep one."
                    )
                owners[key] = sample.name
    raise_all(study.plan.sheet, problems)
    return runs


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


def sheet_table(labelled: Labelled, plan: Plan) -> pd.DataFrame:
    supplementary = ["file", "column"] if any("file" in row for row in labelled.rows) else []
    columns = ["sample", "assay", *plan.geo.labels, "accession", *supplementary, "title"]
    columns += origin_columns(plan)
    return pd.DataFrame(labelled.rows, columns=columns).fillna("")


def edits(sheet: str | Path) -> str:
    """The sheet's digest if it isn't as `write_sheet` left it; nothing if it is, or is absent."""
    if not Path(sheet).exists():
        return ""
    digest = sha256(sheet)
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
