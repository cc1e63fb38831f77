"""A study of experiments in memory, taken through the same choice, tests and checks as a user's."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from benchmarks.real_splits import Experiment
from ssa.analysis.combine import combine
from ssa.analysis.result import Result
from ssa.analysis.score import Scores, score, score_finished
from ssa.methods.choice import choose
from ssa.methods.procedures import Method
from ssa.models.measurements import Links
from ssa.nulls.assay_evidence import offer_of
from ssa.nulls.null import Shuffling
from ssa.stops import STOPS, accepting
from ssa.tables.name_columns import no_names
from ssa.tables.statistics import ResultTable

Assay = Experiment | Scores  # the second is a finished table


def scored(
    assays: Sequence[Assay],
    method: Method,
    shuffling: Shuffling,
    hidden_factors: bool | None = None,
) -> dict[str, Scores]:
    named = {f"assay{d}": assay for d, assay in enumerate(assays)}
    offers = {
        name: assay.evidence.offer
        if isinstance(assay, Scores)
        else offer_of(assay.model, assay.design, shuffling)
        for name, assay in named.items()
    }
    null = choose(method, offers).null
    designs = {name: assay.design for name, assay in named.items() if isinstance(assay, Experiment)}
    draws, scores = null.draws(designs, shuffling), {}
    for name, assay in named.items():
        if isinstance(assay, Experiment):
            model = null.model(assay.model, hidden_factors, assay.design)
            assay = score(assay.measurements, model, assay.design, draws[name], offers[name])
        scores[name] = assay
    return scores


def analysed(assays: Sequence[Assay], method: Method, hidden_factors: bool | None = None) -> Result:
    return combined(scored(assays, method, Shuffling(), hidden_factors), method, Shuffling())


def combined(scores: Mapping[str, Scores], method: Method, shuffling: Shuffling) -> Result:
    """It goes on past any stop, so that every list is judged."""
    with accepting(STOPS):
        return combine(scores, method, shuffling)


def finished(tests: pd.DataFrame, links: Links | None = None, *, ranks: bool = False) -> Scores:
    """A table of `effect` and `p_value`, as a user's. With `ranks`, it gives only their order."""
    with np.errstate(divide="ignore"):
        table = tests[["effect"]].assign(statistic=-np.log10(tests["p_value"]))
    results = ResultTable(table, no_names(), "", "", "" if ranks else "raw")
    return score_finished(results, "the split", links)


def q_values(scores: Mapping[str, Scores], method: Method) -> np.ndarray:
    """With no matching of names and no checks, for timing. The assays have the same rows."""
    method = choose(method, {name: assay.evidence.offer for name, assay in scores.items()}).method
    tested = np.all([assay.table["statistic"].notna() for assay in scores.values()], axis=0)
    assays = [assay.evidence.of(np.flatnonzero(tested)) for assay in scores.values()]
    evidence, nulls = [assay.for_bound for assay in assays], [assay.null for assay in assays]
    return method.decide(evidence, nulls).q_values
