"""One group's whole analysis, from its assays' tables: the same in the workflow and outside it."""

import logging
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ssa.analysis.features import PEAK_COLUMNS
from ssa.analysis.result import Outcome
from ssa.checks.advice import advise
from ssa.checks.shuffle_check import shuffle_check
from ssa.checks.window_depth import warn_if_following_depth
from ssa.errors import InputError
from ssa.fdr.chance import Chance, passing_genes
from ssa.fdr.direction import fitting
from ssa.fdr.method import Method, Shuffling
from ssa.fdr.nulls import Evidence
from ssa.fdr.procedures import Decision, as_evidence, decide, gene_rows
from ssa.genes.joining import Joined, join
from ssa.genome.anchors import Reach
from ssa.genome.annotation import Annotation
from ssa.genome.loci import with_loci
from ssa.models.evidence import AssayEvidence

log = logging.getLogger(__name__)

_CURVE_POINTS = 400


class Analysis:
    """The assays' genes, joined and ready for a method.

    `tables`, `sources` and `named` are as for `join`, and `evidence` follows the tables. `windows`
    are those of the assays that count reads in windows.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        evidence: Mapping[str, AssayEvidence],
        sources: Mapping[str, str],
        annotation: Annotation | None = None,
        windows: Sequence[Reach] = (),
        named: Set[str] = frozenset(),
    ) -> None:
        self._tables, self._evidence, self._sources = tables, evidence, sources
        self._annotation, self._windows = annotation, windows
        self._joined = join(tables, sources, annotation, named)
        self._assays = {
            name: replace(evidence[name], values=evidence[name].values.of(rows))
            for name, rows in self._joined.rows.items()
        }

    def genes(self, method: Method) -> pd.DataFrame:
        """A row for each tested gene, with no checks."""
        joined, real = self._ranked_by(method)
        return gene_rows(joined, decide(real, method), method)

    def checked(self, method: Method, shuffling: Shuffling) -> tuple[pd.DataFrame, Outcome]:
        """The same rows in full, and how far to trust them. Doubts are logged as warnings."""
        joined, real = self._ranked_by(method)
        decision = decide(real, method)
        check = shuffle_check(real, self._assays, decision, method, shuffling)
        calibrated = method.bound == "calibrated"
        advise(joined.statistics, self._assays, decision, method, shuffling, check["verdict"])
        self._check_depths(joined, calibrated or check["verdict"] == "passed")
        if check["verdict"] == "failed":
            log.warning("%s", check["text"])
        for text in check["caveats"]:
            log.warning("%s", text)
        outcome = Outcome(
            alpha=method.alpha,
            tested=len(joined.statistics),
            discoveries=decision.count,
            thresholds=decision.thresholds,
            curve=_thinned(decision),
            shuffles=check,
            nulls={
                n: each.for_bound.null if calibrated else "ranks"
                for n, each in self._assays.items()
            },
            significant={
                name: int(np.sum(each.own_fdr <= method.alpha))
                for name, each in self._evidence.items()
                if each.own_fdr is not None
            },
            overlap=self._overlap(method),
        )
        return self._explained(gene_rows(joined, decision, method)), outcome

    def rows(self, genes: pd.DataFrame) -> dict[str, NDArray[np.intp]]:
        """Where each of these genes is in each assay's own table."""
        order = self._joined.statistics.index.get_indexer(pd.Index(genes["gene_id"]))
        return {name: rows[order] for name, rows in self._joined.rows.items()}

    def chance(self, method: Method) -> Chance | None:
        return passing_genes([each.for_bound for each in self._assays.values()], method.direction)

    def _explained(self, genes: pd.DataFrame) -> pd.DataFrame:
        """Add the peaks behind each gene, its position, and the discoveries' loci."""
        rows = self.rows(genes)
        peaks = [name for name, table in self._tables.items() if "best_peak" in table]
        for name in peaks:
            own = self._tables[name].iloc[rows[name]][list(PEAK_COLUMNS)]
            genes = genes.join(
                own.astype(PEAK_COLUMNS).set_axis(genes.index).add_prefix(f"{name}_")
            )
        best = [f"{name}_best_peak" for name in peaks]
        return with_loci(genes, self._annotation, self._windows, best)

    def _ranked_by(self, method: Method) -> tuple[Joined, list[Evidence]]:
        """The statistics that the method's bound goes by."""
        joined = self._joined
        for name, effects in joined.effects.items():
            if method.direction != "any" and len(effects) and not effects.fillna(0).any():
                raise InputError(
                    f"{self._sources[str(name)]}: no column gives the sign of a gene's change, so "
                    f"`direction: {method.direction}` can't be applied. Add a column of log fold "
                    "changes, name it as `effect_column` (--effect-column), or leave the direction "
                    "at `any`."
                )
        if method.bound != "calibrated":
            return joined, as_evidence(joined)
        for name, each in self._assays.items():
            if each.significant_only:
                raise InputError(
                    f"{self._sources[name]}: with significant genes only, the calibrated bound "
                    "would pass them all. Give the table of every gene that was tested."
                )
        real = {name: each.values.statistics[0] for name, each in self._assays.items()}
        joined = replace(joined, statistics=pd.DataFrame(real, joined.statistics.index))
        return joined, [each.for_bound for each in self._assays.values()]

    def _overlap(self, method: Method) -> int | None:
        on_lists = fitting(list(self._joined.effects.to_numpy().T), method.direction)
        for name, each in self._evidence.items():
            if each.own_fdr is None:
                return None
            on_lists &= each.own_fdr[self._joined.rows[name]] <= method.alpha
        return int(on_lists.sum())

    def _check_depths(self, joined: Joined, trust_shuffles: bool) -> None:
        depths, remedies = {}, {}
        for name, table in self._tables.items():
            allowed_for = trust_shuffles and self._assays[name].for_bound.shuffles
            if "treated_count" in table and not allowed_for:
                reads = table["treated_count"] + table["control_count"]
                depths[name] = reads.to_numpy()[joined.rows[name]]
                if self._assays[name].pools_replicates:
                    remedies[name] = f"Set `statistic: z` for {name}."
                elif "raw_log_ratio" in table:
                    remedies[name] = f"Set `statistic: scaled_ratio` for {name}."
                else:
                    remedies[name] = f"Give {name} replicates and `statistic: z`."
        warn_if_following_depth(joined.statistics, depths, remedies)


def _thinned(decision: Decision) -> list[list[float]]:
    if decision.curve is None or not len(decision.curve[0]):
        return [[], []]
    taken, fdp = decision.curve
    keep = np.geomspace(1, len(taken), _CURVE_POINTS).round().astype(int) - 1
    keep = np.union1d(keep, np.flatnonzero(taken == decision.count))
    return [taken[keep].tolist(), fdp[keep].tolist()]
