"""One test for a gene that has several rows in an assay's table, by Simes' combination."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ssa.analysis.score import Scores
from ssa.errors import listing
from ssa.genes.joining import Joined
from ssa.genes.namings import Rows
from ssa.methods.simes import Simes
from ssa.models.arrays import Floats
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.evidence import Evidence

log = logging.getLogger(__name__)

COMBINED = "the tests of entries with the same gene name were combined by Simes' method"


def with_twins_combined(
    joined: Joined, scores: Mapping[str, Scores]
) -> tuple[Joined, dict[str, AssayEvidence]]:
    """The joined genes, and each assay's evidence for them.

    A gene with twins gets their combined statistic, and the effect and row of the best of them.
    """
    statistics, effects, rows = joined.statistics.copy(), joined.effects.copy(), dict(joined.rows)
    assays = {name: assay.evidence.of(joined.rows[name]) for name, assay in scores.items()}
    for name, assay in scores.items():
        twins = [genes for genes in joined.twins[name] if genes[0] in rows[name]]
        if not twins:
            continue
        places = [int(np.argmax(rows[name] == genes[0])) for genes in twins]
        evidence, best = _combined_evidence(assay.evidence.values, twins)
        for field in ("statistics", "signs", "p_values"):
            getattr(assays[name].values, field)[..., places] = getattr(evidence, field)
        genes, table = statistics.index[places], assay.table
        listed = table["statistic"].to_numpy(float)[None]
        statistics.loc[genes, name] = _combined(listed, assay.evidence.values, twins)[0][0]
        effects.loc[genes, name] = table["effect"].to_numpy(float)[best]
        rows[name] = rows[name].copy()
        rows[name][places] = best
        log.info(
            f"{assay.source}: {len(twins):,} genes have several rows "
            f"({listing(sorted(joined.symbols.iloc[places]), 5)}), which are combined by Simes' "
            "method."
        )
    return replace(joined, statistics=statistics, effects=effects, rows=rows), assays


def combined_p_values(p_values: Floats, twins: Sequence[Rows]) -> Floats:
    """An assay's p-values, where each twin has its gene's combined one."""
    if not twins:
        return p_values
    members, combined = np.concatenate(twins), p_values.copy()
    with np.errstate(divide="ignore"):
        of_genes = 10 ** -_simes(twins).combine(-np.log10(p_values[members]))[0]
    combined[members] = np.repeat(of_genes, [len(rows) for rows in twins])
    return combined


def _combined_evidence(evidence: Evidence, twins: Sequence[Rows]) -> tuple[Evidence, Rows]:
    """Each gene's evidence under every labelling, and its best row under the real one."""
    statistics, best = _combined(evidence.statistics, evidence, twins)
    signs = np.take_along_axis(evidence.signs, best, axis=1)
    scores = _minus_log10_p(evidence)[np.concatenate(twins)]
    return Evidence(statistics, signs, 10 ** -_simes(twins).combine(scores)[0]), best[0]


def _combined(statistics: Floats, evidence: Evidence, twins: Sequence[Rows]) -> tuple[Floats, Rows]:
    """From labellings x rows to labellings x genes: the statistics, and the best rows.

    Simes' method needs p-values, and the other genes' statistics may be t or F. The real tests
    show how the two are related, so every labelling is taken there and back by that one curve.
    """
    sizes, scores = np.sort(statistics[0]), np.sort(_minus_log10_p(evidence))
    known = np.isfinite(sizes) & np.isfinite(scores) & (sizes > 0) & (scores > 0)
    sizes, scores = (sizes[known], scores[known]) if known.any() else (np.ones(1), np.ones(1))
    members, simes = np.concatenate(twins), _simes(twins)
    tests = [simes.combine(row) for row in _converted(statistics[:, members], sizes, scores)]
    combined, best = map(np.array, zip(*tests, strict=True))
    return _converted(combined, scores, sizes), members[best]


def _converted(values: Floats, old: Floats, new: Floats) -> Floats:
    """Map values along the curve from zero through (old, new), and in proportion beyond it."""
    within = np.interp(values, np.r_[0, old], np.r_[0, new])
    return np.where(values > old[-1], values * new[-1] / old[-1], within)


def _simes(twins: Sequence[Rows]) -> Simes:
    genes = np.repeat(np.arange(len(twins)), [len(rows) for rows in twins])
    return Simes(genes, np.arange(len(genes)))


def _minus_log10_p(evidence: Evidence) -> Floats:
    assert evidence.p_values is not None
    with np.errstate(divide="ignore"):
        return -np.log10(evidence.p_values)
