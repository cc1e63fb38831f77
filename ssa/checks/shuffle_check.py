"""What shuffled labels say of a result's false discovery rate, and what it otherwise rests on."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import bdtrc, gammainc

from ssa.checks.doubts import Doubt, Selection
from ssa.errors import listing
from ssa.methods.calibrated import expected_false
from ssa.methods.shuffled_counts import too_many
from ssa.nulls.assay_evidence import WITHOUT_P_VALUES, AssayEvidence
from ssa.nulls.evidence import Evidence
from ssa.nulls.null import Shuffling
from ssa.nulls.p_values import P_VALUES
from ssa.nulls.permutations import FEWEST
from ssa.progress import progress

# "Well above alpha": twice as much as promised, and too much for chance.
_TIMES_ALPHA = 2
_CHANCE = 0.01

# Why an assay may have too few shuffles, and the remedy.
SHORTAGES = {
    "counts": "To have it checked, give {} as counts or values, with replicates.",
    "replicates": "To be shuffled, {} would need 3 replicates of each condition, or 4 pairs.",
    "freedom": "The covariates of {} leave too few ways to shuffle, so drop any that isn't needed, "
    "or add replicates: 4 pairs are enough.",
    "decoys": "With one more replicate or pair, {} could be checked by decoys.",
    "null": "The labels of {} are not shuffled, since that is no null for an interaction where "
    "there are main effects.",
    "shuffles": f"Remove `shuffles`, or raise it to {FEWEST} or more.",
}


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


def shuffle_check(selection: Selection, shuffling: Shuffling) -> ShuffleCheck:
    """The verdict on a list's FDR, with the words for it."""
    _, assays, _, method, decision = selection
    unchecked = "too_few" if shuffling.most else "off"
    if not len(decision.discovered):
        return ShuffleCheck(unchecked)
    check = _of_reruns(selection, shuffling) if method.is_on_ranks else _of_nulls(selection)
    text, caveats = check.text, list(check.caveats)
    parted = [
        name
        for name, assay in assays.items()
        if any(np.isnan(selection.correlation(name, other)) for other in assay.parted_from)
    ]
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


def _of_nulls(selection: Selection) -> ShuffleCheck:
    """What the FDR rests on, where the bound has used the draws and so they can't check it."""
    _, assays, evidence, method, decision = selection
    draws = max(assay.draws for assay in evidence.values())
    text, caveats, false = "", [], None
    for null in method.procedure.nulls:
        if using := {name: assay for name, assay in assays.items() if assay.null == null}:
            text += null.basis(listing(using), draws)
            if caveat := null.caveat(listing(using)):
                caveat += f" {_on_sharing(selection, using)}" if null == P_VALUES else ""
                caveats.append(f"{caveat} {_remedies(using)}".strip())
    if decision.count:
        false = decision.count * decision.q_values[decision.discovered].max()
    return ShuffleCheck(shuffles=draws, expected_false=false, text=text, caveats=caveats)


def _on_sharing(selection: Selection, using: Mapping[str, AssayEvidence]) -> str:
    """A sentence on what the assays that go by p-values may share with the others."""
    assays = selection.assays
    pairs = [
        pair for pair in itertools.combinations(assays, 2) if not using.keys().isdisjoint(pair)
    ]
    is_allowed_for = [not np.isnan(selection.correlation(*pair)) for pair in pairs]
    if all(assay.is_gwas for assay in assays.values()):
        if all(is_allowed_for):
            return "It allows for any people that the studies share."
        return "The studies must also share no people."
    if all(is_allowed_for):
        return "It allows for the samples that the assays share."
    if any(is_allowed_for):
        return "The assays must also share no specimens but those that the methods allow for."
    return "The assays must also share no specimens."


def _of_reruns(selection: Selection, shuffling: Shuffling) -> ShuffleCheck:
    """The check of a method on ranks, by running it again with shuffled labels."""
    _, assays, _, method, decision = selection
    remedy = _remedies(assays)
    sets = {assay.moves_with: assay.values.draws for assay in assays.values() if assay.values.draws}
    if math.prod(sets.values()) < FEWEST:
        caveat = (
            "The FDR is unchecked, for want of shuffled labels. It fails if the same genes are "
            f"noisy in every assay. {remedy}"
        )
        if all(assay.is_gwas for assay in assays.values()):
            caveat = (
                "The FDR is unchecked. It fails if the studies share people, or if the same genes "
                f"rank high in each for another reason, such as their length. {remedy}"
            ).strip()
        return ShuffleCheck(caveats=[caveat])
    sizes = _reruns(selection, sets, shuffling)
    check = _judged(sizes, _expected_false(selection), decision.count, method.alpha)
    unshuffled = listing(name for name, assay in assays.items() if not assay.values.draws)
    if check.failed or not unshuffled:
        return check
    caveat = f"The FDR is only partly checked, since {unshuffled} can't be shuffled. {remedy}"
    return replace(check, caveats=[caveat.strip()])


def _remedies(assays: Mapping[str, AssayEvidence]) -> str:
    """What would give enough shuffles to each of the assays that has too few."""
    sentences = []
    for shortage, remedy in SHORTAGES.items():
        if names := [name for name, assay in assays.items() if assay.shortage == shortage]:
            sentences.append(remedy.format(listing(names)))
    if tables := [name for name, assay in assays.items() if assay.offer == WITHOUT_P_VALUES]:
        sentences.append(f"For more genes, give {listing(tables)} a column of plain p-values.")
    return " ".join(sentences)


def _expected_false(selection: Selection) -> tuple[float, int] | None:
    """How many of the discoveries would be false, and how many shuffles that estimate is from."""
    _, assays, evidence, method, decision = selection
    shuffled = [name for name, assay in assays.items() if assay.for_bound.draws]
    if not decision.count or too_many(len(shuffled)):
        return None
    cuts = zip(evidence.values(), decision.thresholds[0], strict=True)
    passing = [int(np.sum(assay.statistics[0] >= threshold)) for assay, threshold in cuts]
    # An assay with few shuffles can't be set against the others' many, so it has its own estimate.
    estimates = []
    for names in [shuffled, *([name] for name in assays if name not in shuffled)]:
        values = [
            assay.values if name in names else assay.values.under(0)
            for name, assay in assays.items()
        ]
        if shuffles := max(assay.draws for assay in values):
            estimates.append((expected_false(values, passing, method.direction), shuffles))
    return max(estimates)


def _judged(
    sizes: list[int], estimate: tuple[float, int] | None, count: int, alpha: float
) -> ShuffleCheck:
    """A list fails if much of it is false, or if reruns often find genes and one finds as many."""
    reruns, hits = len(sizes), int(np.count_nonzero(sizes))
    text = (
        f"With shuffled labels, {hits} of {reruns} reruns ({hits / reruns:.0%}) found a gene, "
        f"where about {alpha * 100:.3g}% should"
    ) + (f"; the most in one was {max(sizes):,}." if hits else ".")
    often = hits >= _TIMES_ALPHA * alpha * reruns and bdtrc(hits - 1, reruns, alpha) < _CHANCE
    failed, false = often, None
    if estimate:
        false, shuffles = min(max(estimate[0], sum(sizes) / reruns), count), estimate[1]
        text += (
            f" Shuffling each assay alone as well, about {false:,.1f} of the {count:,} found would "
            f"be false, where alpha allows {alpha * count:,.1f}."
        )
        # That is a count over the shuffles, and so about as uncertain as a Poisson's.
        beyond_chance = gammainc(shuffles * false, shuffles * alpha * count) < _CHANCE
        failed = false > _TIMES_ALPHA * alpha * count and (often or beyond_chance)
        if often and max(sizes) >= count:
            failed = True
            text += " A rerun found as many genes as the real labels did, so all could be false."
    if failed:
        text += " The same genes seem to stand out in more than one assay by noise."
    elif often:
        text += " Noise that the assays share accounts for that, but for little of this list."
    verdict = "failed" if failed else "passed"
    return ShuffleCheck(verdict, reruns, sizes, false, text, saw_excess=bool(failed))


def _reruns(
    selection: Selection, sets: Mapping[tuple[str, ...], int], shuffling: Shuffling
) -> list[int]:
    """The size of each rerun's list. `sets` has the shuffles of assays that move together."""
    _, assays, real, method, _ = selection
    shuffled = {name: assay.values for name, assay in assays.items() if assay.values.draws}
    # A true response leaks into most shuffles, and would pass for a false discovery.
    maybe_null = np.flatnonzero(~np.any([assay.real_leads for assay in shuffled.values()], axis=0))
    tables = dict(real) | {name: _on_scale_of(real[name], shuffled[name]) for name in shuffled}
    tables = {name: assay.of(maybe_null) for name, assay in tables.items()}
    sizes = []
    choices = _choices(list(sets.values()), shuffling)
    for choice in progress(choices, "Reruns with shuffled labels", len(choices)):
        rows = {name: k + 1 for names, k in zip(sets, choice, strict=True) for name in names}
        rerun = [assay.under(rows.get(name, 0)) for name, assay in tables.items()]
        sizes.append(method.decide(rerun).count)
    return sizes


def _on_scale_of(real: Evidence, shuffled: Evidence) -> Evidence:
    """Moderated t values as the z-scores of their rank, for methods that go by the values."""
    old, new = np.sort(shuffled.statistics[0]), np.sort(real.statistics[0])
    if np.array_equal(old, new):
        return shuffled
    within = np.interp(shuffled.statistics, old, new)
    return shuffled._replace(statistics=within + np.maximum(shuffled.statistics - old[-1], 0))


def _choices(shuffles: list[int], shuffling: Shuffling) -> list[tuple[int, ...]]:
    """Distinct ways to take one shuffle from each set of assays."""
    if math.prod(shuffles) <= shuffling.most:
        return list(itertools.product(*map(range, shuffles)))
    rng = np.random.default_rng(shuffling.seed)
    chosen: dict[tuple[int, ...], None] = {}
    while len(chosen) < shuffling.most:
        chosen[tuple(rng.integers(shuffles).tolist())] = None
    return list(chosen)
