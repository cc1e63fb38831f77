"""A group's best genes in each sample, in the order of its design."""

import textwrap
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.models.design import Axis, Design
from ssa.report.answer import count_text, fdr_caveat
from ssa.report.design_words import and_list
from ssa.report.findings import grouped
from ssa.report.style import Drawing, figure, finite, fitted, notice, shortened, text_width
from ssa.study.samples import in_words

_MOST_ROWS = 40
_MOST_SAMPLE_NAMES = 70  # over all assays
_MOST_LEVEL_NAMES = 12
_MOST_LEVELS_IN_WORDS = 6  # such as "day 2"; more have room only for the number
_MOST_AS_SHAPES = 4000  # cells; more would make a PDF slow to write and to open
_PRIOR_COUNT = 2  # keeps a few reads from making a large ratio
_DIRECTIONS = {
    "up": "go up",
    "mixed": "go both ways",
    "unknown": "have no direction",
    "down": "go down",
}
_WIDEST_FOR_NAMES = 4  # inches, to which a block grows so that its levels' names fit


class _Heatmap(NamedTuple):
    genes: pd.DataFrame  # as they are drawn, from the top
    blocks: dict[str, pd.DataFrame]  # by assay: those genes by its samples

    @classmethod
    def of(cls, result: Result) -> "_Heatmap":
        """The best genes, sorted by direction. With no discoveries, it has the nearest misses."""
        genes = result.genes.head(min(result.count, _MOST_ROWS) or _MOST_ROWS // 2)
        places = [list(_DIRECTIONS).index(direction) for direction in genes["direction"]]
        order = np.argsort(places, kind="stable")
        blocks = {
            name: block.iloc[order]
            for name in result.scores
            if len(genes) and (block := _block(result, name, len(genes))) is not None
        }
        return cls(genes.iloc[order], blocks)


def draw_heatmap(result: Result, heading: str) -> Drawing:
    genes, blocks = _Heatmap.of(result)
    if not blocks:
        return notice("No gene has values in samples, or a signed effect, for a heat map.", heading)
    names = [shortened(name, 24) for name in genes["symbol"]]
    columns = sum(block.shape[1] for block in blocks.values())
    named = columns <= _MOST_SAMPLE_NAMES
    step = np.clip(6.5 / columns, 0.11 if named else 0.02, 0.28)
    widths = [
        max(step * block.shape[1], _least_width(name, result.scores[name], block))
        for name, block in blocks.items()
    ]
    samples = [shortened(sample) for block in blocks.values() for sample in block.columns]
    below = max(text_width(sample, 7) for sample in samples) / 72 if named else 0
    beside = max(text_width(name, 8) for name in names) / 72
    width = max(4.5, sum(widths) + beside + 0.2 * len(blocks))
    heights = [0.14 * max(len(genes), 3), 0.1]  # of the genes, and of the colour bars
    title = _rows_text(result, len(genes))
    changes = np.flatnonzero(genes["direction"].ne(genes["direction"].shift()))[1:]
    with figure(width, heights[0] + below + 2.2, heading, title) as drawing:
        grid = drawing.subplots(
            2, len(blocks), squeeze=False, width_ratios=widths, height_ratios=heights
        )
        for (axes, bar), (name, block), inches in zip(grid.T, blocks.items(), widths, strict=True):
            scores = result.scores[name]
            _draw_block(axes, bar, block, _colour_label(scores, block), named)
            has_series = bool(scores.samples and scores.samples.design.shape == "interaction")
            axes.set_title(_header(name, scores), pad=25 if has_series else 15, size=9)
            if scores.samples:
                _mark_levels(axes, scores.samples.design, 72 * inches)
            for row in changes.tolist():
                axes.axhline(row, color="black", linewidth=1)
        grid[0, 0].set_yticks(np.arange(len(names)) + 0.5, names, size=8)
    return drawing


def describe_heatmap(result: Result) -> list[str]:
    genes, blocks = _Heatmap.of(result)
    if not blocks:
        return []
    has_samples = any(result.scores[name].samples for name in blocks)
    sentences = ["The best genes in each sample." if has_samples else "The best genes' effects."]
    if not result.count:
        sentences.append(
            "None of them is reported as a discovery. They were picked for their evidence, so "
            "chance alone can make them look like discoveries."
        )
    first, *later = (_DIRECTIONS[direction] for direction in genes["direction"].unique())
    if later:
        sentences.append(
            f"Genes that {first} come first, then those that {', then those that '.join(later)}, "
            "with a line between them and the best at the top of each."
        )
    else:
        sentences.append("The best gene is at the top.")
    cells = grouped((_cell_text(result.scores[name]), name) for name in blocks)
    sentences += [f"In {and_list(names)}, a cell is {text}." for text, names in cells.items()]
    references = grouped(
        (_reference_text(scores.samples.design), name)
        for name, scores in result.scores.items()
        if scores.samples
    )
    for text, names in references.items():
        where = "" if len(names) == len(blocks) else f" in {and_list(names)}"
        sentences.append(f"Each sample{where} is shown as its difference from {text}")
    sentences.append(
        "Red is above zero and blue is below. Each assay has its own scale, whose darkest colours "
        "also stand for anything beyond them."
    )
    if any(_has_gaps(block) for block in blocks.values()):
        sentences.append("A grey cell has no value, or is of a gene that the assay did not test.")
    if raw := [name for name in blocks if result.scores[name].labels.raw]:
        sentences.append(
            f"The ratios that were tested in {and_list(raw)} are not corrected for depth, so they "
            "may disagree with this."
        )
    if lacking := [name for name in result.scores if name not in blocks]:
        sentences.append(f"There are no samples or effects to show for {and_list(lacking)}.")
    return sentences


def _cell_text(scores: Scores) -> str:
    """What an assay's cells are, before their reference is taken off."""
    of_best = f" of the gene's most significant {scores.features.unit}" if scores.features else ""
    if not scores.samples:
        return f"the effect{of_best} in the supplied table"
    if scores.scale:
        return f"the {scores.scale.value}{of_best}"
    return f"the log2 count{of_best}, normalised for depth and with {_PRIOR_COUNT} reads added"


def _reference_text(design: Design) -> str:
    """What a sample is shown against, and then what that does and doesn't adjust for."""
    samples = f"the {_baseline(design)} samples" if _has_baseline(design) else "all the samples"
    if column := _split_by(design):
        return (
            f"the mean of {samples} of the same {column}. This puts each {column} on its own "
            "baseline, and nothing else is adjusted for."
        )
    text = f"the mean of {samples}."
    if design.adjusted_for and design.shape != "interaction":
        text += f" The test allows for {and_list(design.adjusted_for)}, but these values do not."
    return text


def _block(result: Result, name: str, most: int) -> pd.DataFrame | None:
    """Each sample's log ratio to the baseline's mean, in order; or a table's effects."""
    scores = result.scores[name]
    if scores.samples and scores.scales is not None:
        design, values = scores.samples.design, result.counts(name, most)
        if not scores.scale:
            values = np.log2(values * scores.scales + _PRIOR_COUNT)
        logs = pd.DataFrame(values, columns=list(design.samples))
        for members, reference in _references(design):
            means = logs.loc[:, reference].mean(axis=1)
            logs.loc[:, members] = logs.loc[:, members].sub(means, axis=0)
        return logs.iloc[:, design.order]
    return pd.DataFrame({"": finite(result.effects(name)[:most])}) if scores.labels.unit else None


def _references(design: Design) -> list[tuple[NDArray[np.bool_], NDArray[np.bool_]]]:
    """Sets of samples, each with those that it is shown against."""
    everyone = np.ones(len(design.samples), bool)
    baseline = ~design.treated if _has_baseline(design) else everyone
    if design.series:
        sets = [np.array(design.series.places) == k for k in range(len(design.series.labels))]
        if all((members & baseline).any() for members in sets):
            return [(members, members & baseline) for members in sets]
    return [(everyone, baseline)]


def _split_by(design: Design) -> str:
    """The column whose values each have their own reference, if one does."""
    return design.series.column if design.series and len(_references(design)) > 1 else ""


def _baseline(design: Design) -> str:
    return in_words(design.along.labels[0], design.along.column)


def _has_gaps(block: pd.DataFrame) -> bool:
    return bool(block.isna().to_numpy().any())


def _has_baseline(design: Design) -> bool:
    """Whether the first level can be the reference. The least age may be one sample's alone."""
    return not design.along.numbers or design.along.places.count(0) > 1


def _rows_text(result: Result, rows: int) -> str:
    if result.is_withheld:
        return f"The best {rows} genes, none of which is reported, as the list failed its check"
    if not result.count:
        return f"The best {rows} genes, none of which is a discovery"
    if result.count > rows:
        text, caveat = f"The best {rows} of {result.count:,} discoveries", fdr_caveat(result)
        return f"{text}, whose FDR {caveat}" if caveat else text
    return count_text(result)


def _header(name: str, scores: Scores) -> str:
    header = textwrap.fill(shortened(name, 44), 24)
    return f"{header}\n(best {scores.features.unit})" if scores.features else header


def _colour_label(scores: Scores, block: pd.DataFrame) -> str:
    label = textwrap.fill(shortened(scores.labels.unit, 40), 20)
    if scores.samples:
        design = scores.samples.design
        reference = shortened(_baseline(design), 14) if _has_baseline(design) else "overall"
        label = f"{scores.scale.value} less" if scores.scale else "log2 ratio to"
        label += f" the\n{reference} mean"
        if column := _split_by(design):
            label += f" of its {shortened(column, 12)}"
    return f"{label}\n(grey: no value)" if _has_gaps(block) else label


def _least_width(name: str, scores: Scores, block: pd.DataFrame) -> float:
    """The inches that a block needs for the words above and below it."""
    needs = [text_width(line, 9) for line in _header(name, scores).splitlines()]
    needs += [text_width(line, 8) for line in _colour_label(scores, block).splitlines()]
    if scores.samples:
        design = scores.samples.design
        if len(runs := _runs(design, design.along)) <= _MOST_LEVEL_NAMES:
            for label, start, end in runs:
                share = _share_for_name(design, start, end)
                points = (text_width(shortened(label, 16), 8) + 4) / share
                needs.append(min(points, 72 * _WIDEST_FOR_NAMES))
    return max(1.2, max(needs) / 72)


def _share_for_name(design: Design, start: int, end: int) -> float:
    """The share of a block's width that a level's name may take. Two conditions get half each."""
    return 0.5 if design.shape == "contrast" else (end - start) / len(design.samples)


def _draw_block(axes: Axes, bar: Axes, block: pd.DataFrame, unit: str, named: bool) -> None:
    values = block.to_numpy()
    sizes = np.abs(values[np.isfinite(values)])
    limit = max(np.quantile(sizes, 0.95), 0.1) if sizes.size else 1
    axes.set_facecolor("#bbbbbb")  # shows where a value is missing
    mesh = axes.pcolormesh(values, cmap="RdBu_r", vmin=-limit, vmax=limit)
    mesh.set_rasterized(values.size > _MOST_AS_SHAPES)
    axes.invert_yaxis()
    axes.set_yticks([])
    labels = list(map(shortened, block.columns)) if named else []
    axes.set_xticks(np.arange(len(labels)) + 0.5, labels, size=7, rotation=90)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    colours = axes.figure.colorbar(
        mesh, cax=bar, orientation="horizontal", extend="both", ticks=MaxNLocator(4, symmetric=True)
    )
    colours.set_label(unit, size=8)
    bar.tick_params(labelsize=8)


def _mark_levels(axes: Axes, design: Design, points: float) -> None:
    """Lines between the levels, and their names above them, in a block so many points wide."""

    def write(text: str, at: float, side: str = "center", row: int = 0) -> None:
        top = axes.get_xaxis_transform()
        axes.annotate(text, (at, 1), (0, 3 + 10 * row), top, "offset points", ha=side, size=8)

    def room(start: int, end: int) -> float:
        return points * _share_for_name(design, start, end) - 3

    along, width = design.along, len(design.samples)
    runs = _runs(design, along)
    if design.series and design.shape == "interaction" and len(runs) <= _MOST_LEVEL_NAMES:
        for label, start, end in _runs(design, design.series):
            write(fitted(label, room(start, end), 8), (start + end) / 2, row=1)
            axes.axvline(start, color="black", linewidth=2 if start else 0)
    if len(runs) > _MOST_LEVEL_NAMES:
        write(fitted(f"in order of {along.column}", points, 8), width / 2)
        return
    for _, start, _ in runs[1:]:
        axes.axvline(start, color="black", linewidth=1)
    if design.shape == "contrast":
        for (label, _, _), at, side in zip(runs, (0, width), ("left", "right"), strict=True):
            write(fitted(label, room(0, width), 8), at, side)
    else:
        for label, start, end in runs:
            write(fitted(label, room(start, end), 8), (start + end) / 2)


def _runs(design: Design, axis: Axis) -> list[tuple[str, int, int]]:
    """Each stretch of the heatmap's columns that has one label, with its two edges."""
    places = np.array(axis.places)[design.order]
    edges = [0, *(np.flatnonzero(np.diff(places)) + 1).tolist(), len(places)]
    labels = list(axis.labels)
    if len(edges) - 1 <= _MOST_LEVELS_IN_WORDS:
        labels = [in_words(label, axis.column) for label in labels]
    return [(labels[places[start]], start, end) for start, end in pairwise(edges)]
