"""From the test of each peak, isoform or site to its gene's, by Simes' combination."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError
from ssa.methods.simes import Simes
from ssa.models.arrays import Floats
from ssa.models.measurements import Links
from ssa.models.model import Test
from ssa.nulls.evidence import Evidence, signs_of

log = logging.getLogger(__name__)

SIMES = "-log10(Simes p)"
PEAK_COLUMNS = {"peaks": "int", "best_peak": "str", "distance": "Int64"}
FEATURE_COLUMNS = {"features": "int", "best_feature": "str", "distance": "Int64"}


@dataclass(frozen=True, eq=False)
class Features:
    """An assay's tested peaks or other rows, with the genes that each counts for."""

    names: pd.Index
    scores: Floats  # -log10(p), and NaN where one wasn't tested
    for_p_values: Floats  # the same, from the test that gives the p-values
    effects: Floats
    links: Links
    source: str  # what to call them in messages
    errors: pd.Series | None = None  # the effects' standard errors

    @cached_property
    def tested(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.scores)

    @property
    def genes(self) -> pd.Index:
        return self.links.pairs["gene_id"].cat.categories

    @property
    def unit(self) -> str:
        return self.links.unit

    def unit_in(self, assay: str) -> str:
        """The unit, or "row" where a label would otherwise repeat the assay's name."""
        return "row" if self.unit == assay else self.unit

    @property
    def heading(self) -> str:
        """What the tables' columns call a feature."""
        return "peak" if self.unit == "peak" else "feature"

    @property
    def best(self) -> str:
        """The column that names each gene's best feature."""
        return f"best_{self.heading}"

    @property
    def columns(self) -> dict[str, str]:
        """The columns that it adds to a table of genes, with their types."""
        if self.unit == "peak":
            return PEAK_COLUMNS
        is_placed = self.links.by_position
        return {k: kind for k, kind in FEATURE_COLUMNS.items() if is_placed or k != "distance"}

    def table(self) -> pd.DataFrame:
        """A row for each feature, with its test and its genes."""
        genes: list[list[str]] = [[] for _ in self.names]
        pairs = self.links.pairs
        for gene, peak in zip(pairs["gene_id"].tolist(), pairs["peak"].tolist(), strict=True):
            genes[peak].append(gene)
        p_values = 10**-self.for_p_values
        columns = {self.heading: self.names, "effect": self.effects, "p_value": p_values}
        return pd.DataFrame(columns).assign(genes=list(map(";".join, genes)))

    @cached_property
    def _simes(self) -> Simes:
        tested, pairs = self.tested, self.links.pairs
        pairs = pairs[tested[pairs["peak"]]]
        if pairs.empty and self.unit != "peak":
            raise InputError(
                f"{self.source}: none of the {tested.sum():,} tested {self.unit}s has a "
                f"gene. Give {setting('features')} that cover them."
            )
        if pairs.empty:
            raise InputError(
                f"{self.source}: none of the {tested.sum():,} tested peaks has a gene. If the "
                f"other {(~tested).sum():,} have too few reads, use {setting('kind', 'windows')}; "
                f"if not, widen the {setting('window')}."
            )
        return Simes(pairs["gene_id"].cat.codes.to_numpy(), pairs["peak"].to_numpy())

    def gene_table(self) -> pd.DataFrame:
        """A row for each gene that has a feature, from the real tests."""
        simes, pairs = self._simes, self.links.pairs
        statistic, best = simes.combine(self.scores)
        log.info(
            f"{self.source}: {self.tested.sum():,} of its {len(self.names):,} "
            f"{self.unit}s were tested, and these count for {len(best):,} genes."
        )
        best_of = np.full(len(self.genes), -1)
        best_of[simes.sets] = best
        nearest = pairs[best_of[pairs["gene_id"].cat.codes] == pairs["peak"]]
        count = f"{self.heading}s"
        columns = {
            "effect": self.effects[best],
            "statistic": statistic,
            "p_value": 10 ** -simes.combine(self.for_p_values)[0],
            count: simes.sizes,
            self.best: self.names[best].to_numpy(),
        }
        table = pd.DataFrame(columns, index=self.genes[simes.sets]).reindex(self.genes)
        if "distance" in self.columns:
            distances = nearest.set_index(nearest["gene_id"].astype(str))["distance"]
            table["distance"] = distances.astype("Int64")
        if self.errors is not None:
            table["se"] = pd.Series(self.errors.to_numpy()[best], self.genes[simes.sets])
        return table.fillna({count: 0}).astype({count: int})

    def evidence(self, table: pd.DataFrame, shuffled: Iterable[Test]) -> Evidence:
        """The genes of the `gene_table`, with each draw's tests combined as the real ones were."""
        statistics = [table["statistic"].to_numpy()]
        signs = [signs_of(table["effect"].to_numpy())]
        tested, sets, genes = self.tested, self._simes.sets, len(self.genes)
        for test in shuffled:
            combined, best = self._simes.combine(spread(test.minus_log10_p(), tested))
            statistics.append(np.full(genes, np.nan))
            signs.append(np.zeros(genes, np.int8))
            statistics[-1][sets] = combined
            signs[-1][sets] = signs_of(spread(test.scores, tested)[best])
        return Evidence(np.array(statistics), np.array(signs), table["p_value"].to_numpy())


def spread(values: Floats, kept: NDArray[np.bool_]) -> Floats:
    """The kept features' values among all of them, with NaN for the others."""
    every = np.full(len(kept), np.nan)
    every[kept] = values
    return every
