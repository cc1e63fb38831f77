"""R's tables, matrices and Bioconductor's containers, from an .rds or .rda file and with no R."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ssa.errors import InputError, listing
from ssa.paths import File
from ssa.tables.dataset import Dataset, Layer
from ssa.tables.r_values import RValue, parse

log = logging.getLogger(__name__)

R_SUFFIXES = (".rds", ".rda", ".rdata")

_NUMERIC = ("INT", "REAL")
_SPARSE = ("dgCMatrix", "dgRMatrix", "dgTMatrix")
_MADE_BY_THE_CLASS = ("lib.size", "norm.factors", "sizeFactor", "replaceable", "sample.weights")
# What DESeq() adds to the assays. None of them is a measurement.
_FITTED = ("mu", "H", "cooks", "replaceCounts", "replaceCooks", "normalizationFactors", "weights")
_SAVE_MATRIX = 'saveRDS(as.matrix(x), "table.rds")'
_SAVE_ASSAY = 'assays(x) <- lapply(assays(x), as, "dgCMatrix"); saveRDS(x, "counts.rds")'
_SAVE_ELEMENT = 'saveRDS(assayDataElement(x, "NAME"), "table.rds")'
_SAVE_TOP_TABLE = 'saveRDS(topTable(x, coef = 2, number = Inf), "results.rds")'
_SAVE_TOP_TAGS = 'saveRDS(topTags({}, n = Inf), "results.rds")'
_EXPORTS = {
    "Seurat": 'saveRDS(as.SingleCellExperiment(x), "cells.rds")',
    "MArrayLM": _SAVE_TOP_TABLE,
    "DGEGLM": _SAVE_TOP_TAGS.format("glmLRT(x)"),
    "DGELRT": _SAVE_TOP_TAGS.format("x"),
    "DGEExact": _SAVE_TOP_TAGS.format("x"),
    "MultiAssayExperiment": 'saveRDS(getWithColData(x, 1), "assay.rds")',
}


class _UnreadableError(Exception):
    """What an object is, and the line of R that saves what is needed of it."""


def is_r_file(path: object) -> bool:
    return str(path).lower().endswith(R_SUFFIXES)


def read_r_file(path: File) -> dict[str, Dataset | pd.DataFrame]:
    """The file's tables by name. The one object of an .rds has an empty name.

    A DataFrame has R's rows and columns, and a RangeIndex where the rows have no names. Objects
    that are no tables are passed over, unless there is nothing else.
    """
    tables: dict[str, Dataset | pd.DataFrame] = {}
    refused: dict[str, _UnreadableError] = {}
    for name, value in _objects(parse(path)):
        try:
            tables[name] = _table(value)
        except _UnreadableError as error:
            refused[name] = error
    if tables:
        if refused:
            log.info(f"{path}: what can't be read as a table is left out: {listing(refused)}.")
        return tables
    if not refused:
        raise InputError(f"{path}: holds no table. In R, save one with {_SAVE_MATRIX}")
    name = max(refused, key=lambda name: refused[name].args[1] != _SAVE_MATRIX)
    what, export = refused[name].args
    raise InputError(
        f"{path}: {f'`{name}`' if name else 'this'} is {what}, which ssa can't read. With it as "
        f"`x` in R, save what is needed, and give that file: {export}"
    )


def read_r_frame(path: File) -> pd.DataFrame:
    """The one plain table of a file, for a setting that has no way to choose among several."""
    tables = read_r_file(path)
    frames = {name: table for name, table in tables.items() if isinstance(table, pd.DataFrame)}
    if len(frames) == 1:
        return next(iter(frames.values()))
    held = f"several ({listing(frames)})" if frames else "only a matrix with its samples"
    raise InputError(
        f"{path}: one data frame is needed here, but the file holds {held}. In R, save the "
        'data frame alone, as in saveRDS(x, "table.rds").'
    )


def _objects(saved: RValue) -> Iterator[tuple[str, RValue]]:
    """Each object of a file, and each item of one that is a plain list."""
    objects = saved.items() if saved.type == "LIST" else [("", saved)]
    for name, value in objects:
        if not _is_list(value) or _are_gene_sets(value):
            yield name, value
            continue
        for number, (key, item) in enumerate(value.items(), 1):
            key = key or str(number)
            yield (f"{name}${key}" if len(objects) > 1 else key), item


def _is_list(value: RValue) -> bool:
    return value.type == "VEC" and value.classes in ([], ["list"])


def _are_gene_sets(value: RValue) -> bool:
    """Whether it is a named list of vectors of names, as fgsea and limma take."""
    items = value.items() if _is_list(value) else []
    return bool(items) and all(name and v.type == "STR" and not v.shape for name, v in items)


def _table(value: RValue) -> Dataset | pd.DataFrame:
    """Bioconductor's classes are known by their slots, since any package may extend them."""
    classes = value.classes
    if "DGEList" in classes:
        return _listed(value, "counts", "samples")
    if "EList" in classes or "EListRaw" in classes:
        return _listed(value, "E", "targets")
    if "TopTags" in classes:
        return _frame(value.item("table"))
    if value.attribute("colData") and value.attribute("assays"):
        return _summarized_experiment(value)
    if value.attribute("assayData") and value.attribute("phenoData"):
        return _expression_set(value)
    if _is_frame(value):
        return _frame(value)
    if value.attribute("seqnames"):
        names = value.attribute("ranges", "NAMES").texts()
        return _named(peaks := _ranges_frame(value), names, len(peaks))
    if _are_gene_sets(value):
        pairs = [(name, gene) for name, genes in value.items() for gene in genes.texts()]
        return pd.DataFrame(pairs, columns=["", ""])
    if _is_sparse(value):
        return _dataset({"counts": value}, pd.DataFrame(), pd.DataFrame())
    if "dgeMatrix" in classes or (value.is_atomic and len(value.shape) == 2):
        return _matrix_frame(value)
    if not classes:
        raise _UnreadableError("neither a matrix nor a data frame", _SAVE_MATRIX)
    export = _EXPORTS.get(classes[0], 'saveRDS(as.data.frame(x), "table.rds")')
    raise _UnreadableError(f"an object of class {classes[0]}", export)


def _listed(value: RValue, matrix: str, samples: str) -> Dataset:
    """edgeR's DGEList or limma's EList."""
    sample_table = _frame(value.item(samples))
    if "group" in sample_table and set(sample_table["group"]) == {"1"}:
        sample_table = sample_table.drop(columns="group")
    return _dataset({matrix: value.item(matrix)}, sample_table, _frame(value.item("genes")))


def _expression_set(value: RValue) -> Dataset:
    matrices = sorted(value.attribute("assayData").items(), key=lambda pair: pair[0] != "exprs")
    if len(matrices) > 1 and matrices[0][0] != "exprs":  # they are in no order
        raise _UnreadableError("an object with several matrices and no `exprs`", _SAVE_ELEMENT)
    samples, features = (value.attribute(slot, "data") for slot in ("phenoData", "featureData"))
    return _dataset(dict(matrices), _frame(samples), _frame(features))


def _summarized_experiment(value: RValue) -> Dataset:
    assays = value.attribute("assays")
    # Until 2019, the assays were a field of a reference class.
    fields = assays.attribute(".xData")
    listed = assays.attribute("data") or fields.item(".->data") or fields.item("data")
    items = enumerate(listed.attribute("listData").items(), 1)
    matrices = {name or str(number): matrix for number, (name, matrix) in items}
    if value.attribute("dispersionFunction"):
        matrices = {name: matrix for name, matrix in matrices.items() if name not in _FITTED}
    if "counts" in matrices:
        matrices = {"counts": matrices["counts"], **matrices}
    ranges = value.attribute("rowRanges")
    if ranges.attribute("seqnames"):
        features = _ranges_frame(ranges)
    else:  # no ranges, or a list of each gene's exons
        features = _annotations((ranges or value).attribute("elementMetadata"))
    names = (
        value.attribute("NAMES")
        or ranges.attribute("ranges", "NAMES")
        or ranges.attribute("partitioning", "NAMES")
    )
    feature_names = names.texts()
    if not feature_names and list(features) == ["chr", "start", "end"]:
        feature_names = [f"{chrom}:{start}-{end}" for chrom, start, end in features.to_numpy()]
    samples = value.attribute("colData")
    sample_names = samples.attribute("rownames").texts()
    return _dataset(matrices, _frame(samples), features, feature_names, sample_names)


def _annotations(row_data: RValue) -> pd.DataFrame:
    """The features' columns, without those that DESeq2 marks as its own workings."""
    features = _frame(row_data)
    kinds = row_data.attribute("elementMetadata", "listData").item("type").texts()
    names = row_data.attribute("listData", "names").texts()
    pairs = zip(names, kinds, strict=False)
    fitted = [name for name, kind in pairs if kind in ("intermediate", "results")]
    return features.drop(columns=fitted, errors="ignore")


def _ranges_frame(ranges: RValue) -> pd.DataFrame:
    """A GRanges' places and columns. Under these headers, starts count from 1, as they do in R."""
    start, width = (ranges.attribute("ranges", slot).numbers() for slot in ("start", "width"))
    chromosomes = _column(ranges.attribute("seqnames"))
    places = pd.DataFrame({"chr": chromosomes, "start": start, "end": start + width - 1})
    others = _annotations(ranges.attribute("elementMetadata")).reset_index(drop=True)
    return pd.concat([places, others.drop(columns=places.columns, errors="ignore")], axis=1)


def _dataset(
    matrices: dict[str, RValue],
    samples: pd.DataFrame,
    features: pd.DataFrame,
    feature_names: Sequence[str] = (),
    sample_names: Sequence[str] = (),
) -> Dataset:
    """The first matrix must be readable, so that no other is ever tested in its place.

    Names that are given override those of that matrix.
    """
    main = next(iter(matrices.values()), RValue())
    if not _is_matrix(main):
        what = f"in a {main.classes[0]}" if main.classes else "not a matrix of numbers"
        raise _UnreadableError(f"an object whose measurements are {what}", _SAVE_ASSAY)
    arrays = {name: _matrix(value) for name, value in matrices.items() if _is_matrix(value)}
    rows, columns = next(iter(arrays.values())).shape
    row_names, column_names = _dimnames(main)
    features = _named(features, feature_names or row_names, rows)
    samples = samples.drop(columns=list(_MADE_BY_THE_CLASS), errors="ignore")
    samples = _named(samples, sample_names or column_names, columns)
    return Dataset({name: Layer(array.T, features) for name, array in arrays.items()}, samples)


def _named(frame: pd.DataFrame, names: Sequence[str], length: int) -> pd.DataFrame:
    """A table of a matrix's rows or columns, under their names if it has any."""
    if len(frame) != length:
        frame = pd.DataFrame(index=pd.RangeIndex(length))
    return frame.set_axis(pd.Index(names)) if names else frame


def _is_sparse(value: RValue) -> bool:
    return any(name in _SPARSE for name in value.classes)


def _is_matrix(value: RValue) -> bool:
    if "data.frame" in value.classes:
        columns = [column for _, column in value.items()]
        return all(column.type in _NUMERIC and not column.classes for column in columns)
    is_dense = value.type in _NUMERIC and len(value.shape) == 2
    return is_dense or _is_sparse(value) or "dgeMatrix" in value.classes


def _matrix(value: RValue) -> Any:
    """Features by samples, as in R."""
    from scipy import sparse  # planning a run needs no SciPy

    if "data.frame" in value.classes:
        return _frame(value).to_numpy(float, na_value=np.nan)
    if value.is_atomic:
        return value.numbers().reshape(value.shape, order="F")

    def slot(name: str) -> Any:
        return value.attribute(name).numbers()

    shape = tuple(slot("Dim"))
    if "dgeMatrix" in value.classes:
        return slot("x").reshape(shape, order="F")
    if "dgCMatrix" in value.classes:
        return sparse.csc_matrix((slot("x"), slot("i"), slot("p")), shape)
    if "dgRMatrix" in value.classes:
        return sparse.csr_matrix((slot("x"), slot("j"), slot("p")), shape)
    return sparse.csc_matrix((slot("x"), (slot("i"), slot("j"))), shape)


def _dimnames(matrix: RValue) -> tuple[list[str], list[str]]:
    if "data.frame" in matrix.classes:
        return _row_names(matrix)[0], matrix.attribute("names").texts()
    pair = (matrix.attribute("dimnames") or matrix.attribute("Dimnames")).items()
    return (pair[0][1].texts(), pair[1][1].texts()) if pair else ([], [])


def _matrix_frame(value: RValue) -> pd.DataFrame:
    rows, columns = _dimnames(value)
    if _is_matrix(value):
        cells = _matrix(value)
    else:
        cells = np.asarray(value.vector()).reshape(value.shape, order="F")
    columns = columns or [f"V{number + 1}" for number in range(cells.shape[1])]
    return pd.DataFrame(cells, rows or None, columns)


def _is_frame(value: RValue) -> bool:
    return "data.frame" in value.classes or bool(value.attribute("nrows"))


def _frame(value: RValue) -> pd.DataFrame:
    """A data frame of base R's or of Bioconductor's. A column of lists is left out."""
    if not _is_frame(value):
        return pd.DataFrame()
    names, length = _row_names(value)
    value = value.attribute("listData") or value
    columns = [(name, _column(column)) for name, column in value.items()]
    columns = [(name, cells) for name, cells in columns if len(cells) == length]
    frame = pd.DataFrame({i: cells for i, (_, cells) in enumerate(columns)}, pd.RangeIndex(length))
    return _named(frame.set_axis([name for name, _ in columns], axis=1), names, length)


def _row_names(frame: RValue) -> tuple[list[str], int]:
    """The names, if it has any, and the number of rows."""
    if nrows := frame.attribute("nrows"):
        return frame.attribute("rownames").texts(), int(nrows.numbers()[0])
    names = frame.attribute("row.names").texts()
    if frame.attribute("row.names").type == "INT" and names[:1] == [""]:
        return [], abs(int(names[1]))  # R's shorthand for 1 to n
    return names, len(names)


def _column(value: RValue) -> Any:
    if "Rle" in value.classes:
        return value.attribute("values").vector().repeat(value.attribute("lengths").numbers())
    return value.vector() if value.is_atomic else []
