"""The tables and records that ssa writes, and reading its own back."""

import dataclasses
import gzip
import json
import pickle
import sys
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ssa.atomic import replacing, write_all, write_text
from ssa.errors import InputError

T = TypeVar("T")

_DIGITS = "%.8g"


def tsv_bytes(table: pd.DataFrame, path: str | Path | None = None) -> bytes:
    """Tab-separated UTF-8: `true` and `false`, `NA` where missing, and 8 significant digits.

    It is gzipped if the `path` that it is for says so.
    """
    flags = table.select_dtypes(bool).columns
    table = table.assign(
        **{name: table[name].map({True: "true", False: "false"}) for name in flags}
    )
    content = table.to_csv(
        sep="\t", index=False, na_rep="NA", float_format=_DIGITS, lineterminator="\n"
    ).encode()
    return gzip.compress(content, mtime=0) if str(path).endswith(".gz") else content


def rounded(table: pd.DataFrame) -> pd.DataFrame:
    """With the numbers that would be read back from its file."""
    columns = table.select_dtypes(float).items()
    return table.assign(
        **{str(name): [float(_DIGITS % x) for x in values.tolist()] for name, values in columns}
    )


def write_tsv(table: pd.DataFrame, path: str | Path | None) -> None:
    """Write to a file, or with no path to standard output."""
    content = tsv_bytes(table, path)
    if path is None:
        write_all(sys.stdout.buffer, content)  # it is unbuffered under PYTHONUNBUFFERED
        sys.stdout.flush()
    else:
        with replacing(path) as scratch:
            scratch.write_bytes(content)


def read_tsv(path: str | Path, text: tuple[str, ...] = ("gene_id", "symbol")) -> pd.DataFrame:
    """Read what `write_tsv` wrote. The `text` columns stay as typed, even `NA` or `007`."""
    columns = pd.read_csv(path, sep="\t", nrows=0).columns
    return pd.read_csv(
        path,
        sep="\t",
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values={name: ["NA"] for name in columns if name not in text},
    )


def write_json(record: Any, path: str | Path) -> None:
    write_text(path, json.dumps(record, indent=1, ensure_ascii=False, default=_plain) + "\n")


def read_json(path: str | Path) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def save_object(value: object, path: str | Path) -> None:
    """For the next step of the same run. Any change in ssa makes such a file again."""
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
