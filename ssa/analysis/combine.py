"""From a group's Scores to its Result: join the genes, apply the method, and check the answer."""

import logging
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ssa.analysis.correlations import null_correlations
from ssa.analysis.estimates import with_estimates
from ssa.analysis.gene_rows import explained, gene_rows
from ssa.analysis.pooling import check_poolable, pooled
from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.analysis.stopping import assay_doubts, check_sheet, settled
from ssa.analysis.twins import COMBINED, with_twins_combined
from ssa.checks.advice import advise, check_depth
from ssa.checks.doubts import COPIED, Doubt, Selection
from ssa.checks.sample_checks import check_influence
from ssa.checks.shared_noise import check_shared_noise
from ssa.checks.shuffle_check import ShuffleCheck, shuffle_check
from ssa.checks.specimens import check_copies, check_names, check_specimens
from ssa.entrance import setting
from ssa.errors import InputError
from ssa.fdr.direction import fitting_among
from ssa.genes.joining import Joined, Joiner
from ssa.genome.annotation import Annotation
from ssa.messages import Messages, collected
from ssa.methods.chance import passing_genes
from ssa.methods.choice import choose
from ssa.methods.procedures import Method
from ssa.models.log_ratio import LogRatio
from ssa.nulls.assay_evidence import SIGNIFICANT_ONLY, AssayEvidence
from ssa.nulls.evidence import Evidence, at_rows
from ssa.nulls.null import Null, Shuffling
from ssa.nulls.ranks import RANKS

log = logging.getLogger(__name__)


def combine(
    scores: Mapping[str, Scores],
    method: Method,
    shuffling: Shuffling,
    annotation: Annotation | None = None,
) -> Result:
    """Find the genes that respond in every assay, or in `at_least` so many. Doubts are warnings.

    Args:
        scores: Those of one group, by assay.
        method: As the settings give it. If they leave the bound to ssa, a list that fails its
            check is withheld.
        shuffling: How the scores' shuffles were drawn. The check's reruns are drawn alike.
        annotation: For matching IDs with symbols, and for the genes' positions.
    """
    method = choose(method, {name: assay.evidence.offer for name, assay in scores.items()}).method
    if method.pool:
        check_poolable(scores)
    with collected() as group_messages:
        joined, selection = _selected(scores, method, annotation)
        method, decision = selection.method, selection.decision
        check = _checked(joined, selection, scores, shuffling)
        is_withheld = bool(method.reason and check.failed and decision.count)
        if is_withheld:
            decision = decision.withdrawn()
            check = replace(check, expected_false=None)
        genes = gene_rows(joined, decision, method)
        order = joined.statistics.index.get_indexer(pd.Index(genes["gene_id"]))
        rows = {name: joined.rows[name][order] for name in scores}
        genes = explained(genes, scores, rows, annotation)
        genes = with_estimates(genes, scores, rows, joined.twins)
        error_correlations: dict[tuple[str, str], float] = {}
        if method.pool:
            genes, error_correlations = pooled(genes, scores, rows, check.doubts)

    messages = Messages()
    for name, assay in scores.items():
        messages.add(assay.messages, assay=name)
    messages.add(group_messages)
    chance = decision.chance
    if method.procedure.has_cutoffs:
        assays = selection.assays.values()
        drawn = [assay.for_bound for assay in assays]
        chance = passing_genes(drawn, [assay.null for assay in assays], method.direction)
    return Result(
        genes=genes,
        scores={name: _kept(assay, bool(joined.twins[name])) for name, assay in scores.items()},
        rows=rows,
        gene_of=joined.gene_of,
        method=method,
        decision=decision,
        check=check,
        chance=chance,
        nulls=_nulls(selection.assays, method),
        significant={
            name: int(np.sum(assay.evidence.adjusted_p <= method.alpha))
            for name, assay in scores.items()
            if assay.evidence.adjusted_p is not None
        },
        overlap=_overlap(joined, scores, method),
        messages=messages,
        is_withheld=is_withheld,
        error_correlations=error_correlations,
    )


def ranked_genes(
    scores: Mapping[str, Scores], method: Method, annotation: Annotation | None = None
) -> pd.DataFrame:
    """The first columns of a Result's genes, with no checks. The bound must have been chosen."""
    joined, selection = _selected(scores, method, annotation)
    return gene_rows(joined, selection.decision, selection.method)


def _kept(scores: Scores, has_twins: bool) -> Scores:
    """The scores as a Result holds them: without their draws, which take most of the memory."""
    labels = scores.labels.with_step(COMBINED) if has_twins else scores.labels
    evidence = replace(scores.evidence, values=scores.evidence.values.without_draws())
    return replace(scores, evidence=evidence, labels=labels)


def _selected(
    scores: Mapping[str, Scores], method: Method, annotation: Annotation | None
) -> tuple[Joined, Selection]:
    """Line up the genes that can be tested, and apply the method to them."""
    tables = {name: assay.table for name, assay in scores.items()}
    sources = {name: assay.source for name, assay in scores.items()}
    named = {name for name, assay in scores.items() if assay.has_gene_column}
    with_p_values = {name for name in scores if scores[name].evidence.values.p_values is not None}
    joiner = Joiner(tables, sources, annotation, named, with_p_values)
    needed = method.needed(len(scores))
    joined = joiner.in_enough(needed) if needed < len(scores) else joiner.in_all()
    for name, assay in scores.items():
        _refuse_unusable(assay, joined.effects[name], method)
    joined, assays = with_twins_combined(joined, scores)
    correlations = None
    if method.is_on_ranks:
        statistics, signs = joined.statistics.to_numpy().T, np.sign(joined.effects.to_numpy().T)
        evidence = {name: Evidence(statistics[[k]], signs[[k]]) for k, name in enumerate(assays)}
    else:
        evidence = {name: assay.for_bound for name, assay in assays.items()}
        real = {name: assay.statistics[0] for name, assay in evidence.items()}
        joined = replace(joined, statistics=pd.DataFrame(real, joined.statistics.index))
        correlations = null_correlations(scores, assays, joined.rows)
    method = method.with_margin(len(joined.statistics))
    nulls = list(_nulls(assays, method).values())
    decision = method.decide(list(evidence.values()), nulls, correlations)
    return joined, Selection(joined.statistics, assays, evidence, method, decision)


def _nulls(assays: Mapping[str, AssayEvidence], method: Method) -> dict[str, Null]:
    return {name: RANKS if method.is_on_ranks else assay.null for name, assay in assays.items()}


def _refuse_unusable(scores: Scores, effects: pd.Series, method: Method) -> None:
    if method.direction != "any" and len(effects) and not effects.fillna(0).any():
        if scores.evidence.is_gwas:
            raise InputError(
                f"{scores.source}: its tests of association have no direction, so "
                f"{setting('direction', method.direction)} can't be applied. Leave the direction "
                "at `any`, or give the tables of a TWAS, whose z-scores have one."
            )
        raise InputError(
            f"{scores.source}: no column gives the sign of a gene's change, so "
            f"{setting('direction', method.direction)} can't be applied. Add a column of log fold "
            f"changes, name it as {setting('effect_column')}, or leave the direction at `any`."
        )
    if method.is_on_ranks:
        return
    if scores.evidence.offer == SIGNIFICANT_ONLY:
        raise InputError(
            f"{scores.source}: with significant genes only, the {method.bound} method would pass "
            "them all. Give the table of every gene that was tested."
        )
    if scores.evidence.null not in method.procedure.nulls:
        asking = setting("at_least" if method.at_least else "hidden_factors")
        asking = asking if method.reason else setting("bound")
        raise InputError(
            f"{scores.source}: the {method.bound} method needs a table's p-values, and the "
            f"statistic here is {scores.labels.statistic}. Name a column of them with "
            f"{setting('column')}, or remove {asking}."
        )


def _overlap(joined: Joined, scores: Mapping[str, Scores], method: Method) -> int | None:
    """How many genes are on enough assays' own lists, if every assay has p-values."""
    on_lists = []
    for name, assay in scores.items():
        if assay.evidence.adjusted_p is None:
            return None
        on_lists.append(at_rows(assay.evidence.adjusted_p, joined.rows[name]) <= method.alpha)
    effects, needed = joined.effects.to_numpy().T, method.needed(len(scores))
    return int(fitting_among(effects, np.array(on_lists), method.direction, needed).sum())


def _checked(
    joined: Joined, selection: Selection, scores: Mapping[str, Scores], shuffling: Shuffling
) -> ShuffleCheck:
    """Run every check of the list, log its warnings, and return the verdict."""
    method = selection.method
    designs = {name: assay.samples.design for name, assay in scores.items() if assay.samples}
    doubts = _sample_doubts(joined, selection, scores) + check_shared_noise(selection, designs)
    check = shuffle_check(selection, shuffling).with_doubts(doubts)
    advise(selection, shuffling, check.verdict)
    trust_shuffles = check.verdict == "passed" or not method.is_on_ranks
    for name, assay in scores.items():
        allowed_for = trust_shuffles and assay.evidence.for_bound.draws
        if isinstance(assay.model, LogRatio) and assay.counts is not None and not allowed_for:
            reads = assay.counts[joined.rows[name]].sum(axis=1)
            doubts += check_depth(selection, name, reads, is_scaled=assay.model.scaled)
    if method.reason:  # a method that the user named is theirs to judge
        check = check.with_doubts(doubts)

    if check.saw_excess:
        log.warning(check.text)
    for caveat in check.caveats:
        log.warning(caveat)
    if check.failed and selection.decision.count:
        if method.reason:
            log.warning(
                f"No gene is reported, since the list failed its check: {check.failure}. To see it "
                f"all the same, with no FDR to quote, set {setting('bound', method.bound)}."
            )
        else:
            log.warning(f"Don't quote the FDR for this list: {check.failure}.")
    return check


def _sample_doubts(
    joined: Joined, selection: Selection, scores: Mapping[str, Scores]
) -> list[Doubt]:
    """What the samples and their sheet hold against the list. Some faults stop the run."""
    method, decision = selection.method, selection.decision
    # A check that goes by a judgement of the samples never stops the paper's own method.
    may_stop = not method.procedure.peer_reviewed
    listed = {}
    for k, (name, rows) in enumerate(joined.rows.items()):
        responds = True if decision.responds is None else decision.responds[k]
        listed[name] = np.where(responds, rows, -1)[decision.discovered]
    responding = {name: rows[rows >= 0] for name, rows in listed.items()}
    sampled = {name: assay for name, assay in scores.items() if assay.samples}

    doubts = check_copies(joined.statistics)
    check_sheet(scores, listed, method.needed(len(scores)))
    for name, assay in scores.items():
        doubts += assay_doubts(name, assay, responding[name], may_stop=may_stop)
    doubts += check_names([assay.samples.design for assay in scores.values() if assay.samples])
    in_all = joined.statistics[list(sampled)].notna().all(axis=1).to_numpy()
    if in_all.any() and COPIED not in doubts:
        noises = {name: assay.noise(joined.rows[name][in_all]) for name, assay in sampled.items()}
        copies, objections = check_specimens(noises)
        matters = may_stop and decision.count > 0
        doubts += copies + [settled(objection, matters=matters) for objection in objections]
    noises = {
        name: sampled[name].noise(responding[name]) for name in sampled if responding[name].size
    }
    return doubts + check_influence(noises)
