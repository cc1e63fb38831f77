"""What shuffled labels say of a result's false discovery rate, and what it otherwise rests on."""

import itertools
import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import bdtrc, gammainc

from ssa.checks.advice import for_shuffles
from ssa.checks.doubts import Doubt
from ssa.errors import listing
from ssa.methods.calibrated import expected_false
from ssa.methods.procedures import Decision, Method
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.assay_evidence import AssayEvidence
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import FEWEST
from ssa.progress import progress

# "Well above alpha": twice as much as promised, and too much for chance.
_TIMES_ALPHA = 2
_CHANCE = 0.01

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ShuffleCheck:
    verdict: str = ""  # passed, failed, partial, too_few or off
    shuffles: int = 0  # the reruns, or the shuffles or decoys that the bound used as a null
    found: Sequence[int] = ()  # the number of discoveries in each rerun
    expected_false: float | None = None
    text: str = ""  # what the shuffles showed
    caveats: Sequence[str] = ()  # what they could not show, and the remedy
    saw_excess: bool = False  # whether the shuffles themselves fail it
    doubts: Sequence[Doubt] = ()  # about the samples, which shuffles can't see; the worst first

    @property
    def failed(self) -> bool:
        return self.verdict == "failed"

    def with_doubts(self, doubts: Sequence[Doubt]) -> Self:
        """No list passes while its samples are in doubt."""
        ordered = sorted(dict.fromkeys(doubts), key=lambda doubt: not doubt.is_fatal)
        verdict = self.verdict
        if ordered and ordered[0].is_fatal:
            verdict = "failed"
        elif ordered and verdict == "passed":
            verdict = "partial"
        return replace(self, verdict=verdict, doubts=ordered)

    @property
    def failure(self) -> str:
        """Why it failed, as a clause to follow "the list failed its check:"."""
        reasons = [doubt.reason for doubt in self.doubts]
        if not any(doubt.is_fatal for doubt in self.doubts):
            reasons.insert(0, "shuffled labels gave genes too")
        return ", and ".join(reasons)

    def warn(self) -> None:
        if self.saw_excess:
            log.warning("%s", self.text)
        for text in self.caveats:
            log.warning("%s", text)


def shuffle_check(
    real: Sequence[Evidence],
    assays: Mapping[str, AssayEvidence],
    decision: Decision,
    method: Method,
    shuffling: Shuffling,
) -> ShuffleCheck:
    """`real` has the statistics that the decision was made on. All follow the joined genes."""
    unchecked = "too_few" if shuffling.most else "off"
    if not len(decision.discovered):
        return ShuffleCheck(unchecked)
    if not method.is_on_ranks:
        check = _of_nulls(assays, decision, method)
    else:
        check = _of_reruns(real, assays, decision, method, shuffling)
    text, caveats = check.text, list(check.caveats)
    parted = [name for name, assay in assays.items() if assay.parted_from]
    if any(assays[name].shortage != "shuffles" for name in parted):
        caveats.append(
            f"{listing(parted)} have samples of the same names, but can't be shuffled together. "
            "Noise from shared specimens can then break the FDR unseen, so rename the samples if "
            "they are different specimens, and confirm the genes another way if not."
        )
    shuffled = [assay for assay in assays.values() if assay.for_bound.draws]
    share_names = any(len(assay.moves_with) > 1 or assay.parted_from for assay in shuffled)
    if len(shuffled) > 1 and not share_names:
        text += " No sample name is in two assays, so their specimens count as separate."
    if check.failed:
        verdict = check.verdict
    elif check.shuffles:
        verdict = "partial" if caveats else "passed"
    else:
        verdict = unchecked
    return replace(check, verdict=verdict, text=text, caveats=caveats)


def _of_nulls(
    assays: Mapping[str, AssayEvidence], decision: Decision, method: Method
) -> ShuffleCheck:
    """A bound that is made of the shuffles leaves them only to say what it rests on."""
    draws = max(assay.for_bound.draws for assay in assays.values())
    texts, caveats, false = [], [], None
    for null in method.procedure.nulls:
        using = {name: assay for name, assay in assays.items() if assay.null == null}
        if using:
            texts.append(null.basis(listing(using), draws))
        if using and (caveat := null.caveat(listing(using))):
            caveats.append(f"{caveat} {for_shuffles(using)}".strip())
    if decision.count:
        false = decision.count * decision.q_values[decision.discovered].max()
    return ShuffleCheck(shuffles=draws, expected_false=false, text="".join(texts), caveats=caveats)


def _of_reruns(
    real: Sequence[Evidence],
    assays: Mapping[str, AssayEvidence],
    decision: Decision,
    method: Method,
    shuffling: Shuffling,
) -> ShuffleCheck:
    remedy = for_shuffles(assays)
    sets = {e.moves_with: e.values.draws for e in assays.values() if e.values.draws}
    if math.prod(sets.values()) < FEWEST:
        caveat = (
            "The FDR is unchecked, for want of shuffled labels. It fails if the same genes are "
            f"noisy in every assay. {remedy}"
        )
        return ShuffleCheck(caveats=[caveat])
    found = _reruns(real, assays, method, shuffling)
    estimate = _expected_false(real, assays, decision, method)
    check = _judged(found, estimate, decision.count, method.alpha)
    if check.failed:
        return check
    if fixed := listing(name for name, assay in assays.items() if not assay.values.draws):
        caveat = f"The FDR is only partly checked, since {fixed} can't be shuffled. {remedy}"
        return replace(check, caveats=[caveat])
    return check


def _expected_false(
    real: Sequence[Evidence],
    assays: Mapping[str, AssayEvidence],
    decision: Decision,
    method: Method,
) -> tuple[float, int] | None:
    """How many of the discoveries, if there are any, and from how many shuffles."""
    able = [name for name, assay in assays.items() if assay.for_bound.draws]
    if not decision.count or too_many(len(able)):
        return None
    cuts = zip(real, decision.thresholds[0], strict=True)
    passing = [int(np.sum(assay.statistics[0] >= threshold)) for assay, threshold in cuts]
    # An assay with few shuffles can't be set against the others' many, so it has its own estimate.
    estimates = []
    for names in [able, *([name] for name in assays if name not in able)]:
        values = [e.values if name in names else e.values.under(0) for name, e in assays.items()]
        if shuffles := max(assay.draws for assay in values):
            false = expected_false(values, passing, method.direction)
            estimates.append((false, shuffles))
    return max(estimates)


def _judged(
    found: list[int], estimate: tuple[float, int] | None, count: int, alpha: float
) -> ShuffleCheck:
    """It fails if too much of the list is false, or reruns often find genes and one as many."""
    reruns, hits = len(found), int(np.count_nonzero(found))
    text = (
        f"With shuffled labels, {hits} of {reruns} reruns ({hits / reruns:.0%}) found a gene, "
        f"where about {alpha * 100:.3g}% should"
    ) + (f"; the most in one was {max(found):,}." if hits else ".")
    often = hits >= _TIMES_ALPHA * alpha * reruns and bdtrc(hits - 1, reruns, alpha) < _CHANCE
    failed, false = often, None
    if estimate:
        false, shuffles = min(max(estimate[0], sum(found) / reruns), count), estimate[1]
        text += (
            f" Shuffling each assay alone as well, about {false:,.1f} of the {count:,} found would "
            f"be false, where alpha allows {alpha * count:,.1f}."
        )
        # That is a count over the shuffles, and so about as uncertain as a Poisson's.
        beyond_chance = gammainc(shuffles * false, shuffles * alpha * count) < _CHANCE
        failed = false > _TIMES_ALPHA * alpha * count and (often or beyond_chance)
        if often and max(found) >= count:
            failed = True
            text += " A rerun found as many genes as the real labels did, so all could be false."
    if failed:
        text += " The same genes seem to stand out in more than one assay by noise."
    elif often:
        text += " Noise that the assays share accounts for that, but for little of this list."
    verdict = "failed" if failed else "passed"
    return ShuffleCheck(verdict, reruns, found, false, text, saw_excess=bool(failed))


def _reruns(
    real: Sequence[Evidence],
    assays: Mapping[str, AssayEvidence],
    method: Method,
    shuffling: Shuffling,
) -> list[int]:
    """The discoveries with every assay that can be shuffled under shuffled labels."""
    shuffled = {name: assay.values for name, assay in assays.items() if assay.values.draws}
    # A true response leaks into most shuffles, and would pass for a false discovery.
    maybe_null = np.flatnonzero(~np.any([assay.real_leads for assay in shuffled.values()], axis=0))
    tables = dict(zip(assays, real, strict=True))
    tables |= {name: _on_scale_of(tables[name], shuffled[name]) for name in shuffled}
    tables = {name: assay.of(maybe_null) for name, assay in tables.items()}
    sets = list(dict.fromkeys(assays[name].moves_with for name in shuffled))
    found = []
    choices = _choices([shuffled[names[0]].draws for names in sets], shuffling)
    for choice in progress(choices, "Reruns with shuffled labels", len(choices)):
        rows = {name: k + 1 for names, k in zip(sets, choice, strict=True) for name in names}
        rerun = [assay.under(rows.get(name, 0)) for name, assay in tables.items()]
        found.append(method.decide(rerun).count)
    return found


def _on_scale_of(real: Evidence, shuffled: Evidence) -> Evidence:
    """Moderated t values as the z-scores of their rank, for methods that go by the values."""
    theirs, ours = np.sort(shuffled.statistics[0]), np.sort(real.statistics[0])
    if np.array_equal(theirs, ours):
        return shuffled
    within = np.interp(shuffled.statistics, theirs, ours)
    return shuffled._replace(statistics=within + np.maximum(shuffled.statistics - theirs[-1], 0))


def _choices(sizes: list[int], shuffling: Shuffling) -> list[tuple[int, ...]]:
    """Distinct ways to take one shuffle from each set of assays."""
    if math.prod(sizes) <= shuffling.most:
        return list(itertools.product(*map(range, sizes)))
    rng = np.random.default_rng(shuffling.seed)
    chosen: dict[tuple[int, ...], None] = {}
    while len(chosen) < shuffling.most:
        chosen[tuple(rng.integers(sizes).tolist())] = None
    return list(chosen)
