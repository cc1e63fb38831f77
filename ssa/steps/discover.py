import logging
from collections.abc import Sequence

import numpy as np

from ssa.analysis.decision import Decision, advise, decide, gene_rows
from ssa.analysis.design import Group
from ssa.analysis.joining import join
from ssa.analysis.method import Method, Shuffling
from ssa.analysis.records import GroupRecord, read_assays, read_symbols
from ssa.analysis.relabelling import Relabelled
from ssa.analysis.shuffle_check import shuffle_check
from ssa.messages import collected
from ssa.output import write_json, write_tsv

log = logging.getLogger(__name__)

_CURVE_POINTS = 400


def discover(
    statistics: Sequence[str],
    records: Sequence[str],
    shuffled: Sequence[str],
    annotation: Sequence[str],
    assays: Sequence[str],
    group: Group,
    group_by: Sequence[str],
    method: Method,
    shuffling: Shuffling,
    table: str,
    record: str,
) -> None:
    """The first three have a file for each of the `assays`."""
    tables, about, sources = read_assays(assays, statistics, records)
    relabelled = dict(zip(assays, map(Relabelled.load, shuffled), strict=True))
    with collected() as messages:
        joined = join(tables, sources, read_symbols(annotation))
        decision = decide(joined.statistics, method)
        advise(joined.statistics, decision, method)
        check = shuffle_check(joined, relabelled, method, shuffling.most, shuffling.seed)
        level = logging.WARNING if check["verdict"] == "failed" else logging.INFO
        log.log(level, "%s", check["text"])
    genes = gene_rows(joined, decision, method)
    labels = dict(zip(group_by, group.values, strict=True))
    write_tsv(genes.assign(**labels)[[*labels, *genes.columns]], table)
    result = GroupRecord(
        title=group.title,
        assays=about,
        alpha=method.alpha,
        tested=len(joined.statistics),
        discoveries=int(decision.discovered.sum()),
        thresholds=decision.thresholds,
        curve=_thinned(decision),
        shuffles=check,
        notes=[f"{name}: {text}" for name, each in about.items() for text in each["notes"]],
        warnings=[f"{name}: {text}" for name, each in about.items() for text in each["warnings"]],
    )
    result["notes"] += [text for text in messages.notes if text != check["text"]]
    result["warnings"] += messages.warnings
    write_json(result, record)


def _thinned(decision: Decision) -> list[list[float]]:
    if decision.curve is None:
        return [[], []]
    taken, fdp = decision.curve
    keep = np.geomspace(1, len(taken), _CURVE_POINTS).round().astype(int) - 1
    last_passing = np.flatnonzero(taken == decision.discovered.sum())
    keep = np.union1d(keep, last_passing)
    return [taken[keep].tolist(), fdp[keep].tolist()]
