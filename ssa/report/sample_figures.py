"""A group's figures of its samples: their principal components, depths, and spread of effects."""

import os

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from ssa.analysis.result import Result
from ssa.analysis.score import Scores
from ssa.checks.sample_checks import VARIABLE_GENES, SampleChecks
from ssa.models.arrays import Floats
from ssa.models.design import Axis, Design
from ssa.report.design_words import and_list
from ssa.report.gene_points import simes_sentences
from ssa.report.scatter import name_points
from ssa.report.style import DARK, GREEN, GREY, Drawing, explain, figure, panels, settle, shortened
from ssa.study.samples import in_words

_MOST_BARS_NAMED = 30
_MOST_POINTS_NAMED = 30
_NAMED_AMONG_MORE = 12
_MOST_IN_LEGEND = 8
_MARKERS = "o^sDvPX*"
_LEFT_OUT = 0.01  # the share of genes, at most, that lie beyond a histogram's ends
_PCA_TITLE = "Principal components of the samples"


def draw_pca(result: Result, heading: str) -> Drawing:
    """The samples' first two principal components, with a panel for each assay that has samples."""
    assays = {name: assay.samples for name, assay in result.scores.items() if assay.samples}
    with panels(len(assays), 4.4, 4.2, 0.5, heading, _PCA_TITLE) as (drawing, grid):
        for axes, (name, samples) in zip(grid, assays.items(), strict=True):
            _components(axes, shortened(name), samples)
        settle(drawing)
        for axes, samples in zip(grid, assays.values(), strict=True):
            if samples.has_components:  # of many, those far from the centre are named
                scores = samples.components
                order = np.argsort(-np.hypot(*scores.T), kind="stable")
                most = _NAMED_AMONG_MORE if _is_crowded(samples.design) else len(order)
                names = [samples.design.samples[i] for i in order[:most]]
                name_points(axes, scores[order, 0], scores[order, 1], _distinct_parts(names))
    return drawing


def describe_pca(result: Result) -> list[str]:
    assays = [scores.samples for scores in result.scores.values() if scores.samples]
    designs = [samples.design for samples in assays if samples.has_components]
    if not designs:
        return []
    coloured = dict.fromkeys(design.along.column for design in designs)
    key = f"Each point is a sample, coloured by {' or '.join(coloured)}"
    if shaped := dict.fromkeys(axis.column for axis in map(_shaped_by, designs) if axis):
        key += f" and shaped by {' or '.join(shaped)}"
    sentences = [
        f"{_PCA_TITLE}.",
        f"{key}.",
        f"The components come from the genes or other features that vary most ({VARIABLE_GENES} at "
        "most), with no adjustment for covariates. Each axis gives its share of their variance.",
        "Look for a sample that lies far from the others of its kind, as a poor or mislabelled "
        "one may.",
    ]
    if any(map(_is_crowded, designs)):
        sentences.append(
            f"Of more than {_MOST_POINTS_NAMED} samples, only the {_NAMED_AMONG_MORE} that are "
            "furthest from the centre are named."
        )
    return sentences


def _is_crowded(design: Design) -> bool:
    return len(design.samples) > _MOST_POINTS_NAMED


def _shaped_by(design: Design) -> Axis | None:
    """The column that the points' shapes show, if there are shapes enough for its values."""
    return design.series if design.series and len(design.series.labels) <= len(_MARKERS) else None


def _components(axes: Axes, name: str, samples: SampleChecks) -> None:
    if not samples.has_components:
        explain(axes, f"{name} has too few samples or genes for a PCA.")
        return
    design, scores = samples.design, samples.components
    along, series, colours = design.along, _shaped_by(design), np.array(_colours(design))
    shapes = np.array(series.places if series else design.treated & (design.shape == "contrast"))
    for shape in np.unique(shapes).tolist():
        shaped = shapes == shape
        fill = colours[np.array(along.places)[shaped]].tolist()
        axes.scatter(scores[shaped, 0], scores[shaped, 1], 30, fill, marker=_MARKERS[shape], lw=0)
    shown = np.unique(np.linspace(0, len(colours) - 1, _MOST_IN_LEGEND).round().astype(int))
    paired = design.shape == "contrast" and not series
    keys = [(colours[k], _MARKERS[k if paired else 0], along.labels[k]) for k in shown]
    if along.numbers:
        keys = [(colour, marker, f"{along.column} {label}") for colour, marker, label in keys]
    if series:
        names = (in_words(label, series.column) for label in series.labels)
        keys += [(GREY, marker, name) for marker, name in zip(_MARKERS, names, strict=False)]
    handles = [axes.scatter([], [], 30, colour, marker=marker, lw=0) for colour, marker, _ in keys]
    labels = [shortened(label, 20 if len(keys) == 2 else 12) for _, _, label in keys]
    first, second = samples.explained
    axes.set(title=name, xlabel=f"PC1 ({first:.0%})", ylabel=f"PC2 ({second:.0%})")
    axes.margins(0.15)
    axes.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=4)


def _colours(design: Design) -> list[str]:
    """A colour for each level: dark for the baseline, and then ever lighter."""
    if (levels := len(design.along.labels)) == 2:
        return [DARK, GREEN]
    return [to_hex(colormaps["viridis"](share)) for share in np.linspace(0, 0.92, levels)]


def _distinct_parts(names: list[str]) -> list[str]:
    """The names, without the start that they all share if they are long."""
    if max(map(len, names)) <= 20:
        return names
    shared = os.path.commonprefix(names)  # noqa: RUF071 (these are not paths)
    cut = max(map(shared.rfind, "_- .")) + 1
    return [f"…{name[cut:]}" for name in names] if cut else names


def draw_checks(result: Result, heading: str) -> Drawing:
    """A row for each assay: the samples' depths, and the signed statistic."""
    assays = result.scores.values()
    most = max((len(assay.samples.depths) for assay in assays if assay.samples), default=0)
    height = max(2.4, 0.7 + 0.11 * most) if most <= _MOST_BARS_NAMED else 2.4
    title = _checks_title(result)
    with figure(7.6 if most else 5.4, height * len(assays) + 0.5, heading, title) as drawing:
        grid = drawing.subplots(len(assays), 2 if most else 1, squeeze=False)
        for row, (name, scores) in zip(grid, result.scores.items(), strict=True):
            _histogram(row[-1], result, name)
            if scores.samples:
                _depths(row[0], shortened(name), scores)
            elif most:
                row[0].axis("off")
    return drawing


def describe_checks(result: Result) -> list[str]:
    sampled = {name: scores for name, scores in result.scores.items() if scores.samples}
    sentences = [f"{_checks_title(result)}."]
    if counts := [name for name, scores in sampled.items() if not scores.scale]:
        sentences.append(f"In {and_list(counts)}, a bar shows the reads counted in one sample.")
    if values := [name for name, scores in sampled.items() if scores.scale]:
        sentences.append(f"In {and_list(values)}, a bar shows how many values one sample has.")
    if sampled:
        sentences.append("Look for a bar that is far shorter than the rest.")
    drawn = [name for name, scores in result.scores.items() if _histogram_of(scores)[0].size]
    if drawn:
        sentences.append(
            "A histogram has the genes with a statistic in that assay, apart from the most "
            f"extreme ({_LEFT_OUT:.0%} at most, and any infinite ones)."
        )
    if signed := [name for name in drawn if result.scores[name].labels.signed]:
        sentences.append(
            f"In {and_list(signed)} the statistic has a sign, and should be centred near zero if "
            "most genes don't respond."
        )
    if unsigned := [name for name in drawn if name not in signed]:
        sentences.append(
            f"In {and_list(unsigned)} a larger statistic is stronger evidence, so expect most "
            "genes at low values and a tail to the right."
        )
        sentences += simes_sentences(result, unsigned)
    if result.is_gwas:
        sentences.append(
            "The tail is heavier if a trait is very polygenic, or if ancestry has inflated its "
            "tests."
        )
    return sentences


def _checks_title(result: Result) -> str:
    if any(scores.samples for scores in result.scores.values()):
        return "The amount of data in each sample, and the genes' statistics"
    return "The genes' statistics in each assay"


def _depths(axes: Axes, name: str, scores: Scores) -> None:
    samples = scores.samples
    assert samples
    along, order = samples.design.along, samples.design.order
    depths, colours = samples.depths[order], _colours(samples.design)
    places = np.arange(len(depths))
    thickness = 0.8 if len(order) <= _MOST_BARS_NAMED else 1  # thin gaps would make stripes
    axes.barh(places, depths, thickness, color=[colours[along.places[k]] for k in order])
    names = [shortened(samples.design.samples[i]) for i in order if len(order) <= _MOST_BARS_NAMED]
    axes.set_yticks(places[: len(names)], names, size=7)
    axes.set_ylabel("" if names else f"{len(depths):,} samples")
    axes.set_ylim(len(depths) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    first, last = (shortened(along.labels[k], 12) for k in (0, -1))
    key = f"{first} in grey, {last} in green"
    if len(along.labels) > 2:
        key = f"{shortened(along.column, 14)} from {first} (dark) to {last} (light)"
    if scores.scale:
        unit = scores.features.unit if scores.features else "gene"
        axes.set(title=f"{name}: values present", xlabel=f"{unit}s with a value\n{key}")
        return
    unit, scale = ("millions", 1e6) if depths.max() >= 2e6 else ("thousands", 1e3)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value / scale:,g}")
    axes.set(title=f"{name}: depth", xlabel=f"counted reads ({unit})\n{key}")


def _histogram_of(scores: Scores) -> tuple[Floats, str]:
    """The finite values that an assay's histogram has, with a sign if it can, and their name."""
    labels = scores.labels
    values = scores.table[labels.signed or "statistic"].to_numpy(float)
    name = labels.statistic.strip("|") if labels.signed else labels.statistic
    if labels.signed == "effect":
        name, values = labels.unit, values * (labels.to_log2 or 1)
    return values[np.isfinite(values)], name


def _histogram(axes: Axes, result: Result, assay: str) -> None:
    scores, name = result.scores[assay], shortened(assay)
    values, label = _histogram_of(scores)
    if not values.size:
        explain(axes, f"{name}: no gene has a statistic.")
        return
    beyond = int(len(values) * _LEFT_OUT / 2)
    low, high = np.sort(values)[[beyond, -1 - beyond]]
    if scores.labels.signed:
        high = max(-low, high)
        low = -high
        axes.axvline(0, color="black", linewidth=0.8)
    span = (low, max(high, low + 1e-6 * (1 + abs(low))))
    axes.hist(values, bins=50, range=span, color=GREY, histtype="stepfilled")
    axes.set(title=name, xlabel=f"{shortened(label, 32)}\n(extremes left out)", ylabel="genes")
