"""A group's figure of each gene's effect in one assay against another."""

from ssa.analysis.result import Result
from ssa.models.arrays import Floats
from ssa.report.design_words import and_list, over_what
from ssa.report.findings import grouped
from ssa.report.gene_points import simes_sentences
from ssa.report.pair_panels import PairPanels
from ssa.report.style import DARK, Drawing, shortened


def draw_effects(result: Result, heading: str) -> Drawing:
    """The genes' signed effects, with the discoveries marked by their direction."""
    is_signed = [name not in _unsigned(result) for name in result.scores]
    with _panels(result).drawn(heading) as (drawing, grid):
        for (a, b), axes in grid.items():
            if is_signed[a]:
                axes.axvline(0, color=DARK, linewidth=0.5)
            if is_signed[b]:
                axes.axhline(0, color=DARK, linewidth=0.5)
    return drawing


def describe_effects(result: Result) -> list[str]:
    unsigned = _unsigned(result)
    what = "evidence" if unsigned or result.is_gwas else "change"
    sentences = [f"Each gene's {what} in one assay against another.", *_panels(result).sentences()]
    if unsigned:
        sentences.append(
            f"There is no up or down for {and_list(unsigned)}, so the statistic is drawn, and a "
            "larger one is stronger evidence."
        )
        sentences += simes_sentences(result, unsigned)
    elif result.count and not result.is_gwas:
        sentences.append("Even a large change can be weak evidence, if the gene is noisy.")
    # The axis of two conditions already says which way round they are.
    meanings = grouped(
        (scores.samples.design.positive, name)
        for name, scores in result.scores.items()
        if scores.samples and name not in unsigned and scores.samples.design.shape != "contrast"
    )
    for meaning, names in meanings.items():
        sentences.append(f"In {and_list(names)}, a positive value means that {meaning}.")
    for name, scores in result.scores.items():
        if scores.features and name not in unsigned:
            sentences.append(
                f"In {name}, a gene with several {scores.features.unit}s is shown by the most "
                "significant, which tends to move it away from zero."
            )
    return sentences


def _unsigned(result: Result) -> list[str]:
    """The assays that have no effects, and are shown by their statistics."""
    return [name for name, scores in result.scores.items() if not scores.labels.unit]


def _panels(result: Result) -> PairPanels:
    values, labels = zip(*(_axis(result, name) for name in result.scores), strict=True)
    return PairPanels(result, values, labels)


def _axis(result: Result, name: str) -> tuple[Floats, str]:
    """The values and the label of an assay's axis."""
    scores = result.scores[name]
    if name in _unsigned(result):
        values = result.genes[f"{name}_statistic"].to_numpy(float)
        label = f"{shortened(name)}: {shortened(result.label(name), 40)} (no sign)"
    else:
        values = result.effects(name)
        label = f"{shortened(name)}: {shortened(scores.labels.unit, 60)}"
        if scores.features:
            link = " of" if scores.labels.to_log2 else ", for"  # a slope's unit ends in a noun
            label += f"{link} the best {scores.features.unit}"
    if scores.samples:
        label += f"\n{shortened(over_what(scores), 52)}"
    return values, label
