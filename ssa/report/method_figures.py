"""A group's figures of how its list was chosen: the estimated FDR, and shuffles."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ssa.analysis.result import Result
from ssa.checks.advice import in_enough
from ssa.methods.chance import Chance
from ssa.nulls.shuffles import SHUFFLES
from ssa.report import style
from ssa.report.answer import fdr_caveat
from ssa.report.design_words import and_list
from ssa.report.style import DARK, GREEN, GREY, Drawing, shortened

_CURVE_POINTS = 400


def draw_fdp(result: Result, heading: str) -> Drawing:
    """The estimated FDR of each length of list, with the chosen list marked."""
    curve, count, alpha = result.decision.curve, result.count, result.method.alpha
    caveat = fdr_caveat(result) and f"The FDR {fdr_caveat(result)}"
    title = "The estimated FDR of each length of list"
    with style.figure(5.4, 4.4, heading, title, caveat) as drawing:
        axes = drawing.subplots()
        if reason := _why_no_curve(result):
            style.explain(axes, reason)
            return drawing
        assert curve is not None
        chosen = np.flatnonzero(curve.n_rejected == count)
        spaced = np.geomspace(1, len(curve.fdp), _CURVE_POINTS).round().astype(int) - 1
        shown = np.union1d(spaced, chosen)
        taken, fdp = curve.n_rejected[shown], np.minimum(curve.fdp[shown], 1)
        axes.plot(taken, fdp, color=DARK, marker=".", markersize=3, label="estimate")
        axes.axhline(alpha, color="black", linestyle="--", linewidth=0.8, label=f"FDR of {alpha:g}")
        if count:
            at = curve.fdp[chosen[0]]
            axes.plot(count, at, "o", color=GREEN, ms=7, label=f"{count:,} discovered")
        axes.set(xscale="log", ylim=(0, 1.03))
        axes.set(xlabel="genes in the list, best first", ylabel="estimated share that is false")
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_locator(NullLocator())
        drawing.legend(loc="outside lower center", ncols=3)
    return drawing


def describe_fdp(result: Result) -> list[str]:
    if _why_no_curve(result):
        return []
    curve, alpha = result.decision.curve, result.method.alpha
    assert curve is not None
    sentences = [
        "How the length of the list was chosen.",
        "The curve is the share of a list that is estimated to be false, as ever weaker genes are "
        f"added. The dashed line is the FDR that was asked for, {alpha:g}.",
    ]
    if not result.count:
        return [*sentences, "No list, of any length, gets down to it."]
    sentences.append("The green point is the longest list that is on or under it.")
    if np.any(curve.fdp[curve.n_rejected < result.count] > alpha):
        sentences.append(
            "The estimate need not rise steadily, and some shorter lists lie above the line."
        )
    return sentences


def _why_no_curve(result: Result) -> str:
    curve = result.decision.curve
    if curve is not None and len(curve.fdp):
        return ""
    if not result.tested:
        return "No gene was tested."
    if result.is_withheld:
        return "The list failed its check, so there is no estimate."
    if not result.method.procedure.one_threshold:
        return "Two thresholds have no single curve."
    if result.method.procedure.has_cutoffs:
        return "No gene goes in the direction that was asked for."
    return "No gene comes near to being a discovery."


def draw_shuffles(result: Result, heading: str) -> Drawing:
    """The genes that pass each cut-off, and those that the method found when it was rerun."""
    chance, reruns = result.chance, result.check.found
    panels = bool(chance) + bool(reruns)
    title = "Genes that stand out with the real labels, and by chance"
    if not panels:
        return style.notice(_why_no_draws(result), heading, title)
    with style.figure(9.4 if panels > 1 else 5.4, 4.6, heading, title) as drawing:
        row = drawing.subplots(1, panels, squeeze=False)[0]
        if chance:
            _passing(row[0], chance, result)
        if reruns:
            _reruns(row[-1], reruns, result)
    return drawing


def describe_shuffles(result: Result) -> list[str]:
    chance, reruns = result.chance, result.check.found
    if not (chance or reruns):
        return []
    sentences = ["The real result beside what chance gives."]
    if chance:
        sentences += _describe_passing(chance, result)
    if reruns:
        sentences.append(
            f"The histogram counts the genes that were discovered in each of {len(reruns)} reruns "
            "of the whole method with shuffled labels, which should seldom find any."
        )
    return sentences


def _describe_passing(chance: Chance, result: Result) -> list[str]:
    null = result.method.procedure.drawn_by
    what = "A decoy is a random stand-in for the samples' labels, to which no gene truly responds."
    if null == SHUFFLES:
        what = "In a shuffle, the samples swap labels at random."
    way = "" if result.method.direction == "any" else ", in the direction that was asked for"
    sentences = [
        "The solid line counts the genes that pass a cut-off in "
        f"{in_enough(result.method, len(result.scores))}{way}, as the cut-off is loosened.",
        f"The dashed line is the median of the same count in {_draws_text(chance, result)}, and "
        "the band holds the middle 90% of them.",
        what,
        f"The cut-off is on an empirical p-value, which is the share of an assay's statistics in "
        f"the {null.name} that are at least as large as the gene's.",
    ]
    if fixed := _fixed(chance, result):
        sentences.append(
            f"There are no {null.name} for {and_list(fixed)}, so the real p-values or ranks are "
            "used there in both lines."
        )
    if result.count:
        sentences.append("The dotted line is the number of discoveries.")
    sentences.append(
        "A real signal lies well above the band. The gap is not the FDR, which also allows for "
        "genes that respond in too few assays."
    )
    return sentences


def _draws_text(chance: Chance, result: Result) -> str:
    """The shuffles or decoys that the figure has, which may be only some of those in use."""
    drawn, name = len(chance.shuffled), result.method.procedure.drawn_by.name
    in_use = drawn if result.method.is_on_ranks else result.check.shuffles
    return f"{drawn} of the {in_use} {name}" if drawn < in_use else f"{drawn} {name}"


def _fixed(chance: Chance, result: Result) -> list[str]:
    return list(compress(result.scores, chance.fixed))


def _why_no_draws(result: Result) -> str:
    shortages = {scores.evidence.shortage for scores in result.scores.values()}
    if not result.tested:
        return "No gene was tested."
    if "null" in shortages:
        return "Labels are not shuffled for an interaction."
    if "decoys" in shortages:
        return "There are too few samples to show what chance gives."
    if "shuffles" in shortages:
        return "The study's settings allow too few shuffles of the labels."
    return "There were too few ways to shuffle the labels."


def _passing(axes: Axes, chance: Chance, result: Result) -> None:
    cutoffs, shuffled = chance.cutoffs, np.array(chance.shuffled)
    low, middle, high = np.quantile(shuffled, [0.05, 0.5, 0.95], axis=0)
    axes.plot(cutoffs, chance.real, color="black", label="real labels")
    by_chance = f"chance: median of {_draws_text(chance, result)}"
    axes.plot(cutoffs, middle, "--", color=DARK, label=by_chance)
    axes.fill_between(cutoffs, low, high, color=GREY, alpha=0.3, lw=0, label="chance: middle 90%")
    if count := result.count:
        axes.axhline(count, color=GREEN, linestyle=":", label=f"{count:,} discovered")
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.set(xscale="log", xlim=(cutoffs[0], cutoffs[-1]), ylim=(0, max(10, axes.get_ylim()[1])))
    fixed = [shortened(name, 14) for name in _fixed(chance, result)]
    null = result.method.procedure.drawn_by
    why = "not shuffled" if null == SHUFFLES else f"with no {null.name}"
    note = f"\n({', '.join(fixed)} {why})" if fixed else ""
    axes.set(xlabel=f"cut-off on each assay's empirical p-value{note}")
    axes.set(ylabel=f"genes that pass in {in_enough(result.method, len(result.scores))}")
    axes.set_xticks([1e-4, 1e-3, 0.01, 0.1])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_locator(NullLocator())
    below = (0.5, -0.22 if fixed else -0.16)
    axes.legend(loc="upper center", bbox_to_anchor=below, ncols=2, fontsize=8)


def _reruns(axes: Axes, reruns: Sequence[int], result: Result) -> None:
    most = max(*reruns, result.count, 4)
    step = most // 40 + 1
    label = f"{len(reruns)} shuffled reruns ({np.count_nonzero(reruns)} found any gene)"
    edges = np.arange(0, most + 1 + step, step) - 0.5
    axes.hist(reruns, edges.tolist(), color=GREY, histtype="stepfilled", label=label)
    if not result.is_withheld:  # whose count of 0 is not what the real labels gave
        axes.axvline(result.count, color=GREEN, label=f"real labels ({result.count:,})")
    axes.set(xlabel="genes discovered", ylabel="reruns")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, fontsize=8)
