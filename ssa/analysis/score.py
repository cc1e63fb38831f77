"""One assay in one group: its counts, and the statistic that they give each gene."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.errors import InputError, listing
from ssa.formats.name_columns import OTHER_PLACE, by_gene, no_names
from ssa.genome.spellings import unprefixed, unversioned
from ssa.models.design import Sample, covariate_matrix
from ssa.models.log_ratio import LogRatios, log_ratios

if TYPE_CHECKING:
    from ssa.models.negative_binomial import Comparison

log = logging.getLogger(__name__)


class Ratio(NamedTuple):
    pseudocount: float
    min_count: float
    normalize: str
    scaled: bool = False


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

    @property
    def scales(self) -> NDArray[np.float64]:
        """What to multiply each sample's counts by, to bring it to the mean library's size."""
        if not self.ratio:
            sizes = self.fit.library_sizes * self.fit.norm_factors
        elif self.ratio.normalize == "median":  # the conditions differ as the ratios' offset says
            sizes, treated = self.depths.astype(float), self.treated
            odds = np.exp(_ratios(self, treated, self.ratio).offset)
            sizes[treated] *= odds * sizes[~treated].sum() / sizes[treated].sum()
        else:
            sizes = self.depths
        return sizes.mean() / sizes

    @cached_property
    def fit(self) -> "Comparison":
        from ssa.models.negative_binomial import (
            differential_expression,  # planning a run needs no SciPy
        )

        return differential_expression(
            self.counts.to_numpy(),
            self.treated,
            covariate_matrix(self.samples),
            library_sizes=self.library_sizes,
        )


def combine_counts(tables: dict[str, pd.DataFrame], unit: str = "gene") -> pd.DataFrame:
    """Put several files' counts side by side, over the genes that all of them have."""
    keyed = {file: _by_bare_id(table) for file, table in tables.items()}
    joined = pd.concat(list(keyed.values()), axis=1, join="inner")
    longest = max(tables, key=lambda file: len(tables[file]))
    if len(joined) < len(tables[longest]):
        other = min(keyed, key=lambda file: keyed[file].index.isin(keyed[longest].index).sum())
        lacking = keyed[longest].index.difference(keyed[other].index)
        difference = f"{other} lacks {len(lacking):,} {unit}s of {longest} ({listing(lacking, 4)})"
        if 2 * len(joined) < len(tables[longest]):
            source = "annotation" if unit == "gene" else "set of peaks"
            raise InputError(
                f"{difference}; it has {listing(keyed[other].index, 4)}. "
                f"Count all of an assay's samples against one {source}."
            )
        log.warning(
            "%s. Only the %s %ss in every file are used. Check that no file is cut short, and "
            "that all were counted alike.",
            difference,
            f"{len(joined):,}",
            unit,
        )
    first = next(iter(tables))
    return joined.rename(index=dict(zip(keyed[first].index, tables[first].index, strict=True)))


def _by_bare_id(table: pd.DataFrame) -> pd.DataFrame:
    bare = table.rename(index=unprefixed)
    return bare if bare.index.is_unique else table.rename(index=unversioned)


def combine_names(names: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The other names of the genes in several files of counts, whose IDs must mean the same."""
    if not names:
        return no_names()
    (first, known), *rest = names.items()
    for file, own in rest:
        for column in {"symbol", OTHER_PLACE}.intersection(known, own):
            pairs = pd.concat([known[column], own[column]], axis=1, join="inner", keys=[0, 1])
            pairs = pairs[(pairs.fillna("") != "").all(axis=1)]
            differing = pairs.loc[[a.casefold() != b.casefold() for a, b in pairs.to_numpy()]]
            if len(differing) > max(5, len(pairs) / 2):
                gene, (there, here) = differing.index[0], differing.iloc[0]
                raise InputError(
                    f"{file}: most IDs mean another gene in {first} ({gene} is {here} here and "
                    f"{there} there). Count all of an assay's samples against one annotation."
                )
    return by_gene(pd.concat(names.values()))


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


def compare(experiment: Experiment, source: str = "The counts") -> pd.DataFrame:
    """A row a gene, with `effect`, `statistic` and their workings; NaN for a filtered gene."""
    try:
        kept, columns = _log_ratios(experiment) if experiment.ratio else _model(experiment)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    genes = experiment.counts.index
    return pd.DataFrame(columns, index=genes[kept]).reindex(genes)


def relabelled(
    experiment: Experiment, labellings: Sequence[NDArray[np.bool_]]
) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
    """Signed scores of the kept genes under each labelling, and any p-values under the first."""
    if ratio := experiment.ratio:
        # With no pseudocount, a shuffle can empty one side of a window that the real labels don't.
        shuffled = ratio._replace(pseudocount=ratio.pseudocount or 1e-9)
        scores = [_ratios(experiment, labels, shuffled).score for labels in labellings[1:]]
        return np.array([_ratios(experiment, labellings[0], ratio).score, *scores]), None
    from ssa.models.negative_binomial import moderated_t

    covariates = covariate_matrix(experiment.samples)
    return moderated_t(experiment.counts.to_numpy(), labellings, covariates, experiment.fit)


def _model(experiment: Experiment) -> tuple[NDArray[np.bool_], dict[str, NDArray[np.float64]]]:
    fit = experiment.fit
    return fit.kept, {
        "effect": fit.log2_fold_change,
        "statistic": np.abs(fit.z),
        "log_cpm": fit.log_cpm,
        "dispersion": fit.dispersion,
        "z": fit.z,
        "p_value": fit.p_value,
    }


def _log_ratios(experiment: Experiment) -> tuple[NDArray[np.bool_], dict[str, NDArray[np.float64]]]:
    ratio, treated = experiment.ratio, experiment.treated
    assert ratio is not None
    result = _ratios(experiment, treated, ratio)
    counts = experiment.counts.to_numpy()[result.kept]
    columns = {
        "effect": result.log_ratio,
        "statistic": np.abs(result.score),
        "treated_count": counts[:, treated].sum(axis=1),
        "control_count": counts[:, ~treated].sum(axis=1),
    }
    if ratio.scaled:
        return result.kept, columns | {"z": result.score}
    normalized = "median" if ratio.normalize == "none" else ratio.normalize
    for column, way in [("raw_log_ratio", "none"), ("normalized_log_ratio", normalized)]:
        columns[column] = _ratios(experiment, treated, ratio._replace(normalize=way)).log_ratio
    return result.kept, columns


def _ratios(experiment: Experiment, treated: NDArray[np.bool_], ratio: Ratio) -> LogRatios:
    return log_ratios(experiment.counts.to_numpy(), treated, experiment.depths, **ratio._asdict())
