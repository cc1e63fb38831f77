"""A study that is given in Python, where DataFrames stand for files."""

import logging
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from ssa.entrance import setting
from ssa.errors import InputError, listing, raise_all, suggestion
from ssa.messages import collected
from ssa.paths import locate
from ssa.plan.checking import ANALYSE, RUN, plan_of
from ssa.plan.kinds import KINDS
from ssa.plan.plan import Plan, with_files
from ssa.stops import accepting
from ssa.study.building import build_study
from ssa.study.sheet import Row, categories_of, label_rows, read_sheet
from ssa.study.study import Study
from ssa.tables.anndata import is_anndata
from ssa.tables.objects import Held, Wanted, object_table
from ssa.tables.places import is_placed
from ssa.tables.result_roles import has_p_values
from ssa.tables.roles import GENE_HEADERS, ID_HEADERS, could_number_rows
from ssa.tables.sample_columns import numbered_columns, samples_in
from ssa.tables.table import Table
from ssa.tables.values import values_table

log = logging.getLogger(__name__)


def plan_with_frames(settings: Mapping[str, Any], source: str = RUN) -> Plan:
    """Each DataFrame gives way to a name, by which the plan's `frames` has its cells."""
    frames: dict[str, Table | Held] = {}

    def name_of(value: Any, keys: tuple[str, ...]) -> Any:
        if isinstance(value, str | os.PathLike):
            return locate(os.fspath(value), ".")
        if keys[0] == "gene_sets" and isinstance(value, Mapping):
            value = _sets_by_name(value, source)
        if is_anndata(value):
            value = _held(value, keys)
        if isinstance(value, pd.DataFrame):
            value = _table(value, keys, frames)
        if isinstance(value, Table | Held):
            frames[value.source] = value
            return value.source
        if value is not None:
            kind = type(value).__name__
            raise InputError(
                f"{source}: {setting('.'.join(keys))} must be a path or a DataFrame, not {kind}."
            )
        return value

    assays = settings.get("assays")
    for name, assay in assays.items() if isinstance(assays, Mapping) else ():
        if not isinstance(assay, Mapping):
            raise InputError(
                f'{source}: `assays.{name}` must be a dict, such as {{"kind": "expression", '
                '"counts": table} or {"kind": "table", "file": table}.'
            )
    if isinstance(baseline := settings.get("baseline"), Mapping):  # a level may be True or 5
        settings = {**settings, "baseline": {key: str(level) for key, level in baseline.items()}}
    named = with_files({"name": "study", **settings}, name_of)
    categories = categories_of(settings.get("samples"))
    return plan_of(_plain(named), source, frames=frames, categories=categories)


def one_group(
    assays: Mapping[str, Any],
    samples: pd.DataFrame | None,
    kinds: Mapping[str, str],
    features: Mapping[str, Any],
    by_assay: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> Study:
    """The study that the arguments of `ssa.analyse` describe.

    Args:
        assays: Each assay's DataFrame or AnnData.
        samples: The sheet, which needs no `assay` column.
        kinds: Those that the user gave.
        features: By assay, a file or a DataFrame of its rows' genes.
        by_assay: Keys of an assay with samples, each with one value for all, or a dict by assay.
        settings: The study's keys.
    """
    if not isinstance(assays, Mapping) or not all(
        isinstance(name, str) and (isinstance(data, pd.DataFrame) or is_anndata(data))
        for name, data in assays.items()
    ):
        raise InputError(f"{ANALYSE}: `assays` must be a dict of DataFrames or AnnData, by name.")
    _check_by_assay("kinds", kinds, '{"atac": "peaks"}', assays)
    _check_by_assay("features", features, '{"protein": table}', assays)
    by_assay = _for_objects(by_assay, assays)
    with collected() as messages, accepting(_plain(settings["accept"])):
        # These assays' samples are told by their own data, and the others' by `samples`.
        described = {
            name: data
            for name, data in assays.items()
            if name in by_assay.get("sum_by", ()) or (is_anndata(data) and samples is None)
        }
        tables = {
            name: _table_of_samples(name, data, kinds, by_assay)
            for name, data in assays.items()
            if name not in described
        }
        lines = {}
        if samples is not None and not (described and all(map(has_p_values, tables.values()))):
            lines = _lines_by_assay(tables, _sheet(samples, {}), kinds, described)
        data = {name: tables.get(name, assays[name]) for name in assays}
        assay_keys = _assay_keys(data, [*lines, *described], kinds, by_assay)
        for name, table in features.items():
            assay_keys[name]["features"] = table
        plan = plan_with_frames({**settings, "samples": samples, "assays": assay_keys}, ANALYSE)
        if plan.contrasts:
            raise InputError(f"{ANALYSE}: `treated` must be one condition here. Use `ssa.run`.")
        sampled = [name for name in tables if not plan.assays[name].is_finished]
        rows = [
            Row(line, cells | {"assay": name})
            for line, cells in (label_rows(plan) if sampled else [])
            for name in sampled
            if line in lines[name]
        ]
        study = build_study(plan, rows)
    return replace(study, warnings=messages.warnings, notes=messages.notes)


def _for_objects(by_assay: Mapping[str, Any], assays: Mapping[str, Any]) -> dict[str, Any]:
    """Give one value of a key about objects or cells to each assay that it can be meant for."""
    objects = [name for name, data in assays.items() if is_anndata(data)]
    settings = dict(by_assay)
    for key in ("layer", "modality", "sum_by", "min_cells"):
        if key in settings and not isinstance(settings[key], Mapping):
            settings[key] = dict.fromkeys(objects or assays, settings[key])
    return settings


def _table_of_samples(
    name: str, data: Any, kinds: Mapping[str, str], by_assay: Mapping[str, Any]
) -> Table:
    if not is_anndata(data):
        return _gene_table(data, f"assay {name}")
    modality, layer = (by_assay.get(key, {}).get(name, "") for key in ("modality", "layer"))
    wanted = Wanted(name, modality, layer, is_counts=kinds.get(name) != "continuous")
    return object_table(Held(f"assay {name}", data), wanted)


def _held(data: Any, keys: tuple[str, ...]) -> Held:
    if keys[-1] not in ("counts", "values"):
        raise InputError(
            f"{setting('.'.join(keys))} must be a path or a DataFrame, not an AnnData."
        )
    return Held(f"assay {keys[1]}", data)


def _check_by_assay(key: str, given: Any, example: str, tables: Collection[str]) -> None:
    if not isinstance(given, Mapping):
        raise InputError(f"{ANALYSE}: `{key}` must be a dict by assay, like {example}.")
    for name in (name for name in given if name not in tables):
        raise InputError(
            f"{ANALYSE}: `{key}` has no such assay as '{name}'. {suggestion(name, tables)}"
        )


def _plain(value: Any) -> Any:
    """As YAML would give it."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index | pd.Series | ExtensionArray):
        return [_plain(item) for item in value]
    if isinstance(value, pd.DataFrame):  # where none belongs
        return "a DataFrame"
    return value.item() if isinstance(value, np.generic) else value


def _table(frame: pd.DataFrame, keys: tuple[str, ...], frames: dict[str, Table | Held]) -> Table:
    if keys == ("samples",):
        return _sheet(frame, frames)
    if keys[-1] in ("counts", "values", "file"):
        return _gene_table(frame, f"assay {keys[1]}")
    if keys[-1] in ("genome", "folder"):
        raise InputError(f"`{'.'.join(keys)}` is not a table, so give its path.")
    if keys[0] == "gene_sets":
        return _gene_sets(frame, " ".join(keys))
    if frame.index.name is None and frame.index.dtype.kind in "iu":
        frame = frame.reset_index(drop=True)
    if frame.columns.dtype.kind in "iu":  # as pandas numbers those of a file with no header
        frame = frame.set_axis([""] * frame.shape[1], axis=1)
    return Table.from_frame(frame, f"the {keys[2]} of {keys[1]}" if keys[2:] else keys[-1])


def _sets_by_name(sets: Mapping[Any, Any], source: str) -> pd.DataFrame:
    for name, genes in sets.items():
        if isinstance(genes, str) or not isinstance(genes, Iterable):
            raise InputError(f"{source}: in `gene_sets`, '{name}' must be a list of genes.")
    return pd.DataFrame([(name, gene) for name, genes in sets.items() for gene in genes])


def _gene_sets(frame: pd.DataFrame, source: str) -> Table:
    if frame.shape[1] != 2:
        raise InputError(f"{source}: give two columns, of the sets' names and of their genes.")
    return Table.from_frame(frame.reset_index(drop=True).set_axis(["", ""], axis=1), source)


def _sheet(samples: pd.DataFrame, frames: dict[str, Table | Held]) -> Table:
    """The DataFrames in its `file` column are added to `frames`."""
    if not isinstance(samples, pd.DataFrame):
        raise InputError(f"{ANALYSE}: `samples` must be a DataFrame, with a row for each sample.")
    if list(samples.columns).count("file") == 1:
        files, names = samples["file"].tolist(), dict[int, str]()
        for row, file in enumerate(files, 1):
            if isinstance(file, pd.DataFrame) and id(file) not in names:
                name = names[id(file)] = f"the table in row {row} of samples"
                frames[name] = _gene_table(file, name)
        samples = samples.assign(file=[names.get(id(file), file) for file in files])
    if samples.index.nlevels == 1:
        samples = samples.rename_axis([None])
    return Table.from_frame(samples, "samples")


def _gene_table(frame: pd.DataFrame, source: str) -> Table:
    """An index of whole numbers with no name may be what filtering left of pandas' row numbers."""
    index = frame.index
    if index.name is None and index.dtype.kind in "iu" and could_number_rows(index.tolist()):
        table = Table.from_frame(frame.reset_index(drop=True), source)
        if is_placed(table) and table.find(GENE_HEADERS) is None:
            return table
        if table.find(GENE_HEADERS) is None and all(dtype.kind in "iuf" for dtype in frame.dtypes):
            raise InputError(
                f"{source}: can't tell what names the genes. Name their column gene_id, or if they "
                'are in the index, use .rename_axis("gene_id").'
            )
        if table.find(ID_HEADERS) is not None:
            return table
    return Table.from_frame(frame, source)


def _lines_by_assay(
    tables: Mapping[str, Table], sheet: Table, kinds: Mapping[str, str], others: Collection[str]
) -> dict[str, set[int | str]]:
    """The sheet's lines for each table that has any. The rest may be for the `others`."""
    rows = read_sheet(sheet, ["sample"])
    columns = [cells.get("column", cells.get("sample", "")) for _, cells in rows]
    unassigned = [c for c, (_, cells) in zip(columns, rows, strict=True) if "assay" not in cells]
    numbers = [cells["column"] for _, cells in rows if "column" in cells and "assay" not in cells]
    found = {}
    for name, table in tables.items():
        if unassigned and kinds.get(name) == "continuous":
            table = values_table(table, unassigned)
        found[name] = set(_samples_of(table, unassigned))
        numbered = numbered_columns(table, -1, numbers)
        # A finished table has a second and a third column too.
        if not has_p_values(table) and numbered.keys() >= set(filter(str.isdigit, numbers)):
            found[name].update(numbered)
    lines: dict[str, set[int | str]] = {}
    problems = []
    for k, (line, cells) in enumerate(rows):
        if "assay" in cells:
            names = [name for name in tables if name == cells["assay"]]
            lack = f"there is no assay '{cells['assay']}'. {suggestion(cells['assay'], tables)}"
        else:
            names = [name for name in tables if columns[k] in found[name]]
            lack = f"no assay has a column '{columns[k]}'. Correct the name, or drop the row."
        if not names and not (others and cells.get("assay") in (None, *others)):
            problems.append(f"line {line}: {lack}")
        for name in names:
            lines.setdefault(name, set()).add(line)
    raise_all(sheet, problems)
    return lines


def _samples_of(table: Table, samples: Sequence[str]) -> list[str]:
    """An assay may lack samples, or have spare columns, but both at once suggest a slip."""
    found, spare = samples_in(table, samples)
    lacking = [name for name in samples if name not in found]
    if found and lacking and spare:
        log.warning(
            "%s has no column for %s, and its columns %s are not in `samples`, so they are left "
            "out. Correct the names, or give `samples` an `assay` column.",
            *(table.source, listing(lacking, 4), listing(spare, 4)),
        )
    return found


def _assay_keys(
    tables: Mapping[str, Any],
    in_sheet: Collection[str],
    kinds: Mapping[str, str],
    by_assay: Mapping[str, Any],
) -> dict[str, dict[str, Any]]:
    for name, kind in kinds.items():
        if kind not in list(KINDS):
            raise InputError(f"{ANALYSE}: `kinds` can't hold '{kind}'. {suggestion(kind, KINDS)}")
        if name not in in_sheet and not KINDS[kind].finished:
            held = "values" if KINDS[kind].has_values else "counts"
            raise InputError(
                f"{ANALYSE}: `kinds` says that {name} holds {held}, so give its columns rows in "
                "`samples`."
            )
    counted = [name for name in in_sheet if KINDS[kinds.get(name, "expression")].reader]
    settings: dict[str, dict[str, Any]] = {name: {} for name in tables}
    for key, value in by_assay.items():
        values = value if isinstance(value, Mapping) else dict.fromkeys(counted, value)
        if strays := [name for name in values if name not in counted]:
            raise InputError(
                f"{ANALYSE}: `{key}` names {listing(strays)}, which is not an assay of counts with "
                f"rows in `samples`. {suggestion(strays[0], counted)}"
            )
        if not counted and value not in ((), [], "auto", "z"):
            raise InputError(f"{ANALYSE}: `{key}` applies to counts, and `samples` describes none.")
        for name, assay_value in values.items():
            settings[name][key] = assay_value
    for name, keys in settings.items():
        if name not in counted:
            keys |= {"kind": kinds.get(name, "table"), "file": tables[name]}
            continue
        statistic = keys.pop("statistic", "auto")
        is_ratio = statistic not in ("auto", "z")
        keys["kind"] = kinds.get(name, "windows" if is_ratio else "expression")
        keys["values" if KINDS[keys["kind"]].has_values else "counts"] = tables[name]
        if keys["kind"] == "windows":
            keys["statistic"] = statistic
        elif is_ratio:
            raise InputError(
                f"{ANALYSE}: {name} is of the kind '{keys['kind']}', whose `statistic` is always "
                "z. Give `statistic` as a dict of the other assays."
            )
    return settings
