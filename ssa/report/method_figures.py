"""A group's figures of how its list was chosen: the estimated FDR, and shuffles."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ssa.analysis.result import Result
from ssa.checks.advice import in_enough
from ssa.methods.chance import Chance
from ssa.report import style
from ssa.report.answer import fdr_caveat
from ssa.report.style import BLUE, DARK, GREY, VERMILION, Drawing, shortened

_CURVE_POINTS = 400


def draw_fdp(result: Result, heading: str) -> Drawing:
    """The estimated FDR of each length of list, with the chosen list marked."""
    curve, count, alpha = result.decision.curve, result.count, result.method.alpha
    caveat = fdr_caveat(result) and f"The FDR {fdr_caveat(result)}"
    title = "The estimated FDR of each length of list"
    with style.figure(5.4, 4.4, heading, title, caveat) as drawing:
        axes = drawing.subplots()
        if curve is None or not len(curve.fdp):
            reason = "Two thresholds have no single curve, nor has a direction that no gene fits."
            if result.is_withheld:
                reason = "The list failed its check, so there is no estimate."
            elif not result.method.procedure.has_cutoffs:
                reason = "No gene comes near to being a discovery."
            style.explain(axes, reason if result.tested else "No gene was tested.")
            return drawing
        chosen = np.flatnonzero(curve.n_rejected == count)
        spaced = np.geomspace(1, len(curve.fdp), _CURVE_POINTS).round().astype(int) - 1
        shown = np.union1d(spaced, chosen)
        taken, fdp = curve.n_rejected[shown], np.minimum(curve.fdp[shown], 1)
        axes.plot(taken, fdp, color=BLUE, marker=".", markersize=3, label="estimate")
        axes.axhline(alpha, color="black", linestyle="--", linewidth=0.8, label=f"FDR of {alpha:g}")
        if count:
            at = curve.fdp[chosen[0]]
            axes.plot(count, at, "D", color=VERMILION, label=f"{count:,} discovered")
        axes.set(xscale="log", ylim=(0, 1.03))
        axes.set(xlabel="genes in the list, best first", ylabel="estimated share that is false")
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_locator(NullLocator())
        drawing.legend(loc="outside lower center", ncols=3)
    return drawing


def draw_shuffles(result: Result, heading: str) -> Drawing:
    """The genes that pass each cut-off, and those that the method found when it was rerun."""
    chance, reruns = result.chance, result.check.found
    panels = bool(chance) + bool(reruns)
    null = result.method.procedure.drawn_by.name
    labels = "and with shuffled labels" if null == "shuffles" else f"labels and with {null}"
    title = f"Genes that stand out with real {labels}"
    if not panels:
        reason = "There were too few ways to shuffle the labels."
        if any(scores.evidence.shortage == "null" for scores in result.scores.values()):
            reason = "Labels are not shuffled for an interaction."
        return style.notice(reason, heading, title)
    with style.figure(8.8 if panels > 1 else 5.4, 4.4, heading, title) as drawing:
        row = drawing.subplots(1, panels, squeeze=False)[0]
        if chance:
            _passing(row[0], chance, result, null)
        if reruns:
            _reruns(row[-1], reruns, result.count)
    return drawing


def _passing(axes: Axes, chance: Chance, result: Result, null: str) -> None:
    cutoffs, shuffled = chance.cutoffs, np.array(chance.shuffled)
    low, middle, high = np.quantile(shuffled, [0.05, 0.5, 0.95], axis=0)
    axes.plot(cutoffs, chance.real, color=VERMILION, label="real labels")
    axes.plot(cutoffs, middle, "--", color=DARK, label=f"median of {len(shuffled)} {null}")
    axes.fill_between(cutoffs, low, high, color=GREY, alpha=0.3, lw=0, label="middle 90% of them")
    if count := result.count:
        axes.axhline(count, color=BLUE, linestyle=":", linewidth=1, label=f"{count:,} discovered")
    axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.set(xscale="log", xlim=(cutoffs[0], cutoffs[-1]), ylim=(0, max(10, axes.get_ylim()[1])))
    fixed = [shortened(name, 14) for name in compress(result.scores, chance.fixed)]
    why = "not shuffled" if null == "shuffles" else f"with no {null}"
    note = f"\n({', '.join(fixed)} {why})" if fixed else ""
    axes.set(xlabel=f"cut-off on each assay's empirical p-value{note}")
    axes.set(ylabel=f"genes that pass in {in_enough(result.method, len(result.scores))}")
    axes.set_xticks([1e-4, 1e-3, 0.01, 0.1])
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:,g}")
        axis.set_minor_locator(NullLocator())
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22 if fixed else -0.16), ncols=2)


def _reruns(axes: Axes, reruns: Sequence[int], real: int) -> None:
    most = max(*reruns, real, 4)
    step, label = most // 40 + 1, f"{len(reruns)} shuffled reruns"
    edges = np.arange(0, most + 1 + step, step) - 0.5
    axes.hist(reruns, edges.tolist(), color=GREY, histtype="stepfilled", label=label)
    axes.axvline(real, color=VERMILION, label=f"real labels ({real:,})")
    axes.set(xlabel="genes discovered", ylabel="reruns")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
