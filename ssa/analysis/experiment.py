"""One assay in one group: its counts, and the statistic that they give each gene."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.design import Sample, covariate_matrix
from ssa.errors import InputError, listing
from ssa.formats.genes import unversioned
from ssa.windows.ratios import log_ratios

log = logging.getLogger(__name__)


class Ratio(NamedTuple):
    pseudocount: float
    min_count: float
    normalize: str


@dataclass(frozen=True)
class Experiment:
    counts: pd.DataFrame  # genes by samples
    samples: Sequence[Sample]
    treated: NDArray[np.bool_]
    ratio: Ratio | None = None  # None for the count model
    library_sizes: NDArray[np.float64] | None = None  # where they aren't the column sums

    @property
    def depths(self) -> NDArray[np.float64]:
        return (
            self.counts.to_numpy().sum(axis=0) if self.library_sizes is None else self.library_sizes
        )


def combine_counts(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Put several files' counts side by side, over the genes that all of them have."""
    keyed = {file: table.rename(index=unversioned) for file, table in tables.items()}
    joined = pd.concat(list(keyed.values()), axis=1, join="inner")
    longest = max(tables, key=lambda file: len(tables[file]))
    if len(joined) < len(tables[longest]):
        other = min(keyed, key=lambda file: keyed[file].index.isin(keyed[longest].index).sum())
        lacking = keyed[longest].index.difference(keyed[other].index)
        difference = f"{other} lacks {len(lacking):,} genes of {longest} ({listing(lacking, 4)})"
        if 2 * len(joined) < len(tables[longest]):
            raise InputError(
                f"{difference}; it has {listing(keyed[other].index, 4)}. "
                "Count all of an assay's samples against one annotation."
            )
        log.warning(
            "%s. Only the %s genes in every file are used. Check that no file is cut short, and "
            "that all were counted alike.",
            difference,
            f"{len(joined):,}",
        )
    first = next(iter(tables))
    return joined.rename(index=dict(zip(keyed[first].index, tables[first].index, strict=True)))


def check_samples(experiment: Experiment, sources: Sequence[str]) -> None:
    """Refuse an empty sample, and warn of two that are the same. `sources` has each one's file."""
    seen: dict[bytes, str] = {}
    for (name, counts), source in zip(experiment.counts.items(), sources, strict=True):
        if not counts.any():
            raise InputError(
                f"{source}: sample '{name}' has no reads in any gene. Remove it from the sheet."
            )
        twin = seen.setdefault(counts.to_numpy().tobytes(), str(name))
        if twin != name:
            log.warning("Samples %s and %s have the same counts. Check their files.", twin, name)


def compare(experiment: Experiment) -> pd.DataFrame:
    """A row a gene, with `effect`, `statistic` and their workings; NaN for a filtered gene."""
    kept, columns = _log_ratios(experiment) if experiment.ratio else _model(experiment)
    genes = experiment.counts.index
    return pd.DataFrame(columns, index=genes[kept]).reindex(genes)


def _model(experiment: Experiment) -> tuple[NDArray[np.bool_], dict[str, NDArray[np.float64]]]:
    from ssa.expression import differential_expression  # planning a run needs no SciPy

    fit = differential_expression(
        experiment.counts.to_numpy(),
        experiment.treated,
        covariate_matrix(experiment.samples),
        library_sizes=experiment.library_sizes,
    )
    return fit.kept, {
        "effect": fit.log2_fold_change,
        "statistic": np.abs(fit.z),
        "log_cpm": fit.log_cpm,
        "dispersion": fit.dispersion,
        "z": fit.z,
        "p_value": fit.p_value,
    }


def _log_ratios(experiment: Experiment) -> tuple[NDArray[np.bool_], dict[str, NDArray[np.float64]]]:
    assert experiment.ratio is not None
    counts, treated = experiment.counts.to_numpy(), experiment.treated
    setting = experiment.ratio.normalize
    normalized = "median" if setting == "none" else setting
    results = {
        way: log_ratios(
            counts, treated, experiment.depths, **experiment.ratio._replace(normalize=way)._asdict()
        )
        for way in ("none", normalized)
    }
    kept = results[setting].kept
    return kept, {
        "effect": results[setting].log_ratio,
        "statistic": np.abs(results[setting].log_ratio),
        "treated_count": counts[kept][:, treated].sum(axis=1),
        "control_count": counts[kept][:, ~treated].sum(axis=1),
        "raw_log_ratio": results["none"].log_ratio,
        "normalized_log_ratio": results[normalized].log_ratio,
    }
