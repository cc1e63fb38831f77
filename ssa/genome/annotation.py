"""The parsed annotation, and the file that saves parsing it again."""

import json
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from ssa.atomic import replacing
from ssa.errors import InputError
from ssa.genome.spellings import unprefixed

LOCUS_COLUMNS = ("gene_id", "chrom", "start", "end", "strand")
EXON_COLUMNS = ("gene_id", "transcript_id", "chrom", "start", "end", "strand")

_TABLES = {"loci": LOCUS_COLUMNS, "transcripts": LOCUS_COLUMNS, "exons": EXON_COLUMNS}
_MAPS = ("symbols", "aliases", "isoforms")
_NUMERIC = ("start", "end")


@dataclass(frozen=True, eq=False)
class Annotation:
    """Genes in the file's order. Coordinates are 0-based and half-open; strands are +, - or '.'.

    `loci` has a row for each separate copy of a gene, and `transcripts` has the same columns. In
    `exons`, a transcript ID belongs to one locus, or is empty where the file has no transcripts.
    `symbols` maps gene IDs to names. A table of names alone has no loci.
    """

    source: str
    loci: pd.DataFrame
    transcripts: pd.DataFrame
    exons: pd.DataFrame
    symbols: dict[str, str]
    unit: str = "gene"  # what to call its loci in messages
    aliases: dict[str, str] = field(default_factory=dict)  # genes' other IDs, such as Entrez's
    isoforms: dict[str, str] = field(default_factory=dict)  # the transcripts that have no exons

    @property
    def has_positions(self) -> bool:
        return not self.loci.empty

    @cached_property
    def genes(self) -> dict[str, str]:
        """Each gene's ID, by that ID without its prefix and version."""
        ids = [*self.aliases.values(), *self.isoforms.values(), *self.symbols]
        return {unprefixed(gene): gene for gene in [*ids, *self.loci["gene_id"].tolist()]}

    @cached_property
    def transcript_genes(self) -> dict[str, str]:
        """Each transcript's gene, by the transcript's ID without its prefix and version."""
        pairs = self.exons[["transcript_id", "gene_id"]].drop_duplicates().to_numpy().tolist()
        return {unprefixed(name): gene for name, gene in [*pairs, *self.isoforms.items()] if name}

    def genes_of(self, ids: Sequence[str]) -> list[str]:
        """The gene that each bare ID means, or nothing. Symbols are not looked up."""
        genes = [self.genes.get(name) or self.aliases.get(name, "") for name in ids]
        if 2 * sum(map(bool, genes)) > sum(map(bool, ids)):
            return genes
        owners = self.transcript_genes
        return [gene or owners.get(name, "") for gene, name in zip(genes, ids, strict=True)]

    def save(self, path: str | Path) -> None:
        """Write a NumPy archive, in which text columns are codes into lists held as JSON."""
        arrays: dict[str, Any] = {}
        text: dict[str, Any] = {key: getattr(self, key) for key in ("source", *_MAPS)}
        for table, columns in _TABLES.items():
            for column in columns:
                key, values = f"{table}.{column}", getattr(self, table)[column]
                if column in _NUMERIC:
                    arrays[key] = values.to_numpy(np.int64)
                else:
                    codes, names = pd.factorize(values)
                    arrays[key], text[key] = codes.astype(np.int32), names.tolist()
        arrays["text"] = np.frombuffer(json.dumps(text).encode(), np.uint8)
        with replacing(path) as scratch, scratch.open("wb") as file:
            np.savez(file, **arrays)

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read what `save` wrote."""
        try:
            with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                text = json.loads(arrays["text"].tobytes())

                def values(key: str) -> np.ndarray:
                    return np.array(text[key], object)[arrays[key]] if key in text else arrays[key]

                parts = {key: text.get(key, {}) for key in _MAPS}
                for table, columns in _TABLES.items():
                    parts[table] = frame({name: values(f"{table}.{name}") for name in columns})
                return cls(text["source"], **parts)
        except (OSError, EOFError, LookupError, TypeError, ValueError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{path}: not a saved annotation, or a damaged one. Delete it and run again."
            ) from error


def frame(data: Any, columns: tuple[str, ...] | None = None) -> pd.DataFrame:
    """A table of loci or exons, with the same column types whether or not it has rows."""
    table = pd.DataFrame(data, columns=columns)
    return table.astype({name: np.int64 if name in _NUMERIC else str for name in table.columns})
