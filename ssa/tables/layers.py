"""Which of an object's matrices holds its raw counts."""

import logging
import re
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from ssa.entrance import setting
from ssa.errors import InputError, listing, suggestion
from ssa.models.linear.transform import LARGEST_LOG
from ssa.stops import stop
from ssa.tables.dataset import Dataset, Layer, blocks_of

log = logging.getLogger(__name__)

_USUAL = ("counts", "sum")  # scanpy's aggregate writes the second
_COUNTS = re.compile(r"count|raw|umi", re.IGNORECASE)
_PART_OF_COUNTS = re.compile(r"spliced|ambiguous|nascent|mature|nonzero", re.IGNORECASE)


class Numbers(Enum):
    """What a matrix holds."""

    COUNTS = auto()
    FLAGS = auto()  # only 0 and 1
    FRACTIONS = auto()  # counts that were estimated or normalised
    LOGARITHMS = auto()  # or scaled values


def numbers_in(matrix: Any) -> Numbers:
    """As far as its first part with anything in it shows."""
    for _, _, block in blocks_of(matrix):
        numbers = np.asarray(block.data if hasattr(block, "indptr") else block, float)
        if (numbers := numbers[np.isfinite(numbers) & (numbers != 0)]).size:
            if numbers.min() > 0 and np.all(numbers == np.round(numbers)):
                return Numbers.COUNTS if numbers.max() > 1 else Numbers.FLAGS
            is_logged = numbers.min() < 0 or numbers.max() <= LARGEST_LOG
            return Numbers.LOGARITHMS if is_logged else Numbers.FRACTIONS
    return Numbers.FLAGS


def chosen_layer(dataset: Dataset, asked: str, source: str, *, is_counts: bool) -> str:
    """The one that was asked for, or the main one, or else one that plainly has the counts."""
    layers = dataset.layers
    if not layers:
        raise InputError(f"{source}: has no matrix. Save it with its counts or values.")
    if asked := asked.removesuffix(".X"):
        if asked not in layers:
            lack = f"{setting('layer')} is '{asked}', which it doesn't have"
            raise InputError(f"{source}: {lack}. {suggestion(asked, layers)}")
        return asked
    main = next(iter(layers)) if dataset.has_main or len(layers) == 1 else ""
    if not is_counts:
        return main or _only(list(layers), source)
    chosen = _only(_with_counts(dataset, main) or [main or next(iter(layers))], source)
    if _has_variable_genes_only(layers[chosen]):
        chosen = _with_every_gene(dataset, chosen, source)
    if chosen != main:
        log.info("%s: the counts are taken from its layer '%s'.", source, chosen)
    return chosen


def _with_counts(dataset: Dataset, main: str) -> list[str]:
    """The likeliest layers. With none, whoever reads the main one will judge it."""
    in_main = numbers_in(dataset.layers[main].matrix) if main else None
    if in_main is Numbers.COUNTS:
        return [main]
    others = [name for name in dataset.layers if name != main and not _PART_OF_COUNTS.search(name)]
    held = {name: numbers_in(dataset.layers[name].matrix) for name in others}
    whole = [name for name in others if held[name] is Numbers.COUNTS]
    named = [name for name in whole if name in _USUAL] or list(filter(_COUNTS.search, whole))
    if named or in_main in (Numbers.FRACTIONS, Numbers.FLAGS):
        return named
    estimated = [name for name in _USUAL if held.get(name) is Numbers.FRACTIONS]
    return estimated or whole or ([] if main else list(dataset.layers))


def _only(names: Sequence[str], source: str) -> str:
    if len(names) > 1:
        raise InputError(
            f"{source}: any of its layers {listing(names)} could be the one to test. Name it as "
            f"{setting('layer')}."
        )
    return names[0]


def _has_variable_genes_only(layer: Layer) -> bool:
    flags = layer.features.get("highly_variable")
    return flags is not None and bool(flags.eq(True).all())


def _with_every_gene(dataset: Dataset, chosen: str, source: str) -> str:
    """Genes that were picked for varying leave responses out, and are too few to normalise by."""
    genes, raw = len(dataset.layers[chosen].features), dataset.layers.get("raw")
    if raw and len(raw.features) > genes and numbers_in(raw.matrix) is Numbers.COUNTS:
        return "raw"
    if numbers_in(dataset.layers[chosen].matrix) is Numbers.COUNTS:
        stop(
            "selected_genes",
            f"{source}: has counts only for its {genes:,} highly variable genes, which can't show "
            "how deeply each sample was read.",
            "Give the object from before its genes were chosen.",
        )
    return chosen
