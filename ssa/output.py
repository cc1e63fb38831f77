"""The tables and records that ssa writes, and reading its own back."""

import dataclasses
import gzip
import json
import pickle
import re
import sys
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ssa.atomic import replacing, write_all, write_text
from ssa.errors import InputError

T = TypeVar("T")

_DIGITS = "%.8g"
# Before 3.1, pandas may get a number's last digit wrong unless it is asked not to.
_ROUNDS = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if _ROUNDS else {}

# Where a spreadsheet would see a formula begin: at the start of a cell that is not a number or a
# lone sign, or after a comma or semicolon, at which it may split the line. Apostrophes that are
# there already are passed over, so that they survive reading back.
_SIGN_OR_NUMBER = r"[+-](?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)?\Z"
_AT_START, _AFTER_COMMA = rf"(?='*\s*(?!{_SIGN_OR_NUMBER})[=+@-])", r"(?='*\s*=)"
_FORMULA = re.compile(rf"\A{_AT_START}|(?<=[,;]){_AFTER_COMMA}")
_ESCAPE = re.compile(rf"\A'{_AT_START}|(?<=[,;])'{_AFTER_COMMA}")
_NEEDS_A_LOOK = re.compile(r"[=\r]|\0'*\s*[+@-]")


def escaped(cells: list[Any]) -> list[Any]:
    """The cells, with an apostrophe before any text that a spreadsheet would run as a formula."""
    if not _NEEDS_A_LOOK.search("\0".join(["", *map(str, cells)])):
        return cells
    # pandas quotes a cell that has a line feed, but not one that has a carriage return.
    return [
        _FORMULA.sub("'", re.sub("\r\n?", "\n", cell)) if isinstance(cell, str) else cell
        for cell in cells
    ]


def unescaped(cells: list[str]) -> list[str]:
    """The cells as they were before `escaped`."""
    return [_ESCAPE.sub("", cell) for cell in cells] if "'" in "".join(cells) else cells


def _escaped_table(table: pd.DataFrame) -> pd.DataFrame:
    for name, column in table.select_dtypes(exclude=["number", "bool"]).items():
        cells = pd.Series(escaped(column.tolist()), table.index, dtype=object)
        table = table.assign(**{str(name): cells})
    return table.set_axis(escaped(table.columns.tolist()), axis=1)


def tsv_bytes(table: pd.DataFrame, path: str | Path | None = None, *, escape: bool = True) -> bytes:
    """Tab-separated UTF-8: `true` and `false`, `NA` where missing, and 8 significant digits.

    It is gzipped if the `path` that it is for says so. Only a file that another program reads,
    and no person opens, should go without `escape`.
    """
    words, flags = {True: "true", False: "false"}, table.select_dtypes(bool).columns
    table = table.assign(**{name: table[name].map(words) for name in flags})
    if escape:
        table = _escaped_table(table)
    content = table.to_csv(
        sep="\t", index=False, na_rep="NA", float_format=_DIGITS, lineterminator="\n"
    ).encode()
    return gzip.compress(content, mtime=0) if str(path).endswith(".gz") else content


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """The table, with the numbers that would be read back from its file."""
    columns = table.select_dtypes(float).items()
    return table.assign(
        **{str(name): [float(_DIGITS % x) for x in values.tolist()] for name, values in columns}
    )


def write_tsv(table: pd.DataFrame, path: str | Path | None, *, escape: bool = True) -> None:
    """Write to a file, or with no path to standard output."""
    content = tsv_bytes(table, path, escape=escape)
    if path is None:
        write_all(sys.stdout.buffer, content)  # it is unbuffered under PYTHONUNBUFFERED
        sys.stdout.flush()
    else:
        with replacing(path) as scratch:
            scratch.write_bytes(content)


def read_tsv(path: str | Path, text: tuple[str, ...] = ("gene_id", "symbol")) -> pd.DataFrame:
    """Read what `write_tsv` wrote. The `text` columns stay as typed, even `NA` or `007`."""
    columns = unescaped(pd.read_csv(path, sep="\t", nrows=0).columns.tolist())
    table = pd.read_csv(
        path,
        sep="\t",
        header=0,
        names=columns,
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values={name: ["NA"] for name in columns if name not in text},
        **EXACT_FLOATS,
    )
    for name, cells in table.select_dtypes(exclude=["number", "bool"]).items():
        if "'" in "".join(map(str, cells.tolist())):
            table[name] = cells.str.replace(_ESCAPE, "", regex=True)
    return table


def write_json(record: Any, path: str | Path) -> None:
    write_text(path, json.dumps(record, indent=1, ensure_ascii=False, default=_plain) + "\n")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def save_object(value: object, path: str | Path) -> None:
    """Pickle a value for a later step. Any change in ssa has the file made again."""
    with replacing(path) as scratch, scratch.open("wb") as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)


def load_object(kind: type[T], path: str | Path) -> T:
    try:
        with Path(path).open("rb") as file:
            value = pickle.load(file)
    except (pickle.UnpicklingError, EOFError, ImportError, AttributeError, TypeError):
        value = None
    if not isinstance(value, kind):
        raise InputError(f"{path}: damaged, or from another release. Delete it and run again.")
    return value


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    return value.tolist()  # a NumPy array or number
