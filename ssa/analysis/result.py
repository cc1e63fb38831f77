"""One group's finished analysis: all that its tables, figures and report are made from."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.score import Scores
from ssa.checks.shuffle_check import ShuffleCheck
from ssa.genome.loci import BEST_IN_LOCUS
from ssa.messages import Messages
from ssa.methods.chance import Chance
from ssa.methods.procedures import Decision, Method
from ssa.models.arrays import Floats
from ssa.nulls.evidence import at_rows
from ssa.nulls.null import Null


@dataclass(frozen=True, eq=False)
class Result:
    """Its dicts are by assay."""

    genes: pd.DataFrame  # a row for each tested gene, the strongest first
    scores: dict[str, Scores]  # without their draws
    rows: dict[str, NDArray[np.intp]]  # where each of the genes is in the assay's own table, or -1
    gene_of: dict[str, NDArray[np.intp]]  # as in `Joined`
    method: Method  # as it was chosen for this group
    decision: Decision
    check: ShuffleCheck
    chance: Chance | None
    nulls: dict[str, Null]
    significant: dict[str, int]  # by the assay's own p-values, where it has them
    overlap: int | None  # of those lists, if every assay has one
    messages: Messages  # its assays' too
    is_withheld: bool = False  # whether a list was found, and is not given since its check failed
    # With `pool`: the average gene's, in each two assays whose errors share specimens' noise.
    error_correlations: dict[tuple[str, str], float] = field(default_factory=dict)

    @property
    def tested(self) -> int:
        return len(self.genes)

    def tested_in(self, assay: str) -> int:
        return int(np.count_nonzero(self.rows[assay] >= 0))

    def merged_in(self, assay: str) -> int:
        """How many of the assay's rows with a statistic were merged into another row's gene."""
        genes, rows = self.gene_of[assay], self.rows[assay]
        has_statistic = self.scores[assay].table["statistic"].notna().to_numpy()
        of_tested = np.isin(genes[has_statistic], genes[rows[rows >= 0]])
        return int(of_tested.sum()) - self.tested_in(assay)

    @property
    def needed(self) -> int:
        """In how many assays a discovery responds, at least."""
        return self.method.needed(len(self.scores))

    @property
    def is_partial(self) -> bool:
        """Whether a discovery may do without some assays."""
        return self.needed < len(self.scores)

    @property
    def count(self) -> int:
        return self.decision.count

    @property
    def discoveries(self) -> pd.DataFrame:
        return self.genes[self.genes["discovered"]]

    @property
    def loci(self) -> int | None:
        """The number of separate loci among the discoveries, if any assay can share one."""
        return self.genes["locus_number"].nunique() if "locus_number" in self.genes else None

    @property
    def is_gwas(self) -> bool:
        """Whether every assay tests genetic association, so that none has a response."""
        return all(scores.evidence.is_gwas for scores in self.scores.values())

    @property
    def has_linkage(self) -> bool:
        """Whether its loci are those of linked genes, which are then what the answer counts."""
        return BEST_IN_LOCUS in self.genes

    @property
    def has_positions(self) -> bool:
        return "gene_start" in self.genes and bool(self.genes["gene_start"].notna().any())

    @property
    def has_effects(self) -> bool:
        return any(scores.labels.unit for scores in self.scores.values())

    @property
    def summary(self) -> dict[str, Any]:
        """The cells of summary.tsv that need nothing but this group."""
        check, corners = self.check, self.decision.thresholds
        cells = {
            "genes_tested": self.tested,
            "discoveries": self.count,
            "alpha": self.method.alpha,
            "bound": self.method.bound,
            "shuffle_check": check.verdict,
            "shuffles": check.shuffles,
            "shuffles_with_discoveries": sum(map(bool, check.found)) if check.found else None,
            "most_in_a_shuffle": max(check.found, default=None),
            "expected_false": check.expected_false,
            "significant_in_all": self.overlap,
        }
        for k, (name, null) in enumerate(self.nulls.items()):
            cells[f"{name}_threshold"] = corners[0][k] if corners else None
            cells[f"{name}_null"] = null.name
            cells[f"{name}_significant"] = self.significant.get(name)
        return cells

    def label(self, assay: str) -> str:
        """The name of the statistic that the genes were chosen by."""
        labels = self.scores[assay].labels
        if labels.shuffled and not self.method.is_on_ranks:
            return labels.shuffled
        return labels.statistic

    def effects(self, assay: str) -> Floats:
        """Each gene's effect, in the `unit` of the assay's labels."""
        to_log2 = self.scores[assay].labels.to_log2
        return self.genes[f"{assay}_effect"].to_numpy(float) * (to_log2 or 1)

    def errors(self, assay: str) -> Floats:
        """The standard errors of those effects, in an assay that has them."""
        return self.genes[f"{assay}_se"].to_numpy(float) * (self.scores[assay].labels.to_log2 or 1)

    def adjusted_p(self, assay: str) -> Floats:
        """Each gene's p-value adjusted over the whole assay, which must have p-values."""
        adjusted = self.scores[assay].evidence.adjusted_p
        assert adjusted is not None
        return at_rows(adjusted, self.rows[assay])

    def counts(self, assay: str, most: int) -> Floats:
        """The counts of the best genes, by sample, in an assay that has samples."""
        counts = self.scores[assay].counts
        assert counts is not None
        return at_rows(counts, self.rows[assay][:most])
