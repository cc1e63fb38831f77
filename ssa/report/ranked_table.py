"""The gene table of a study with one group: a row for each discovery, the best first."""

import itertools
import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np

from ssa.analysis.gene_rows import responding
from ssa.analysis.result import Result
from ssa.models.arrays import Floats
from ssa.models.design import Design
from ssa.report.assay_sets import claim_for_paper
from ssa.report.design_words import and_list
from ssa.report.findings import grouped
from ssa.report.hidden_words import adjusting_text
from ssa.report.lettering import FULL_FONT, drawable
from ssa.report.loci_words import loci_table, loci_text
from ssa.report.pooling_words import BIAS
from ssa.report.style import Drawing, figure, text_width
from ssa.study.samples import in_words

MISSING = "\N{EN DASH}"

_DRAWN = 40  # rows
_WIDEST, _NARROWEST = 7.2, 4.5  # inches; the first is a journal's page
_STEP, _GAP, _FONT_SIZE = 0.175, 0.16, 8  # between rows and between columns in inches, and points


class Field(NamedTuple):
    """A column of the table."""

    heading: str  # what its numbers are, which neighbours may share
    name: str
    cells: list[str]
    is_numeric: bool = True


class RankedTable(NamedTuple):
    fields: list[Field]
    caption: str
    caveat: str = ""  # for a picture of it, which may be seen with no methods beside it
    lettered: "RankedTable | None" = None  # the same with letters for the assays, to save width

    @property
    def length(self) -> int:
        return len(self.fields[0].cells)

    @property
    def spans(self) -> list[tuple[str, int]]:
        """Each top heading, and the number of columns under it."""
        runs = itertools.groupby(field.heading for field in self.fields)
        return [(heading, len(list(run))) for heading, run in runs]

    def rows(self, most: int | None = None) -> list[Sequence[str]]:
        return list(zip(*(field.cells[:most] for field in self.fields), strict=True))

    def widened_for_headings(self, widths: Sequence[float], headings: Sequence[float]) -> Floats:
        """The columns' widths, widened where that of the heading of a span is greater."""
        spans = np.split(np.array(widths), np.cumsum([count for _, count in self.spans])[:-1])
        pairs = zip(spans, headings, strict=True)
        return np.concatenate([span * max(1, heading / span.sum()) for span, heading in pairs])


def ranked_table(result: Result, opening: str, caveat: str) -> RankedTable:
    """The discoveries of a group that has some. `opening` is the start of the caption."""
    fields = _fields(result, {name: name for name in result.scores})
    caption = " ".join([opening, *_explanations(result, fields)])
    if len(result.scores) > len(ascii_uppercase):
        return RankedTable(fields, caption, caveat)
    letters = dict(zip(result.scores, ascii_uppercase, strict=False))
    key = "; ".join(f"{letter} = {name}" for name, letter in letters.items())
    lettered = RankedTable(_fields(result, letters), f"{caption} The assays are {key}.", caveat)
    return RankedTable(fields, caption, caveat, lettered)


def _fields(result: Result, labels: Mapping[str, str]) -> list[Field]:
    """`labels` has what to call each assay."""
    genes = result.discoveries
    on_one_line = [" ".join(symbol.split()) for symbol in genes["symbol"]]
    fields = [Field("", "Gene", on_one_line, is_numeric=False)]
    fields += [_of_assay(result, name, label) for name, label in labels.items()]
    if "pooled_effect" in genes:
        effects = genes["pooled_effect"].to_numpy(float)
        decimals = _decimals(effects)
        fields += [
            Field("pooled", "effect", _formatted(effects, f"z.{decimals}f")),
            Field("pooled", "SE", _formatted(genes["pooled_se"].to_numpy(float), f".{decimals}f")),
            Field("pooled", "I²", _formatted(genes["heterogeneity"].to_numpy(float), ".0%")),
        ]
    if result.method.procedure.one_threshold:
        fields.append(Field("", "q-value", _probabilities(genes["q_value"].to_numpy(float))))
    if result.is_partial:
        by_gene = np.column_stack([responding(genes, name) for name in labels])
        sets = [list(itertools.compress(labels.values(), responds)) for responds in by_gene]
        cells = ["all" if len(names) == len(labels) else ", ".join(names) for names in sets]
        name = "Associated in" if result.is_gwas else "Responds in"
        fields.append(Field("", name, cells, is_numeric=False))
    if result.has_linkage or result.loci not in (None, result.count):
        fields.append(Field("", "Locus", [str(number) for number in genes["locus_number"]]))
    if result.has_linkage:
        places = genes["locus_number"].map(loci_table(result)["place"]).tolist()
        fields.append(Field("", "Region", places, is_numeric=False))
    return fields


def _of_assay(result: Result, assay: str, label: str) -> Field:
    """Its effects, or if it has none its p-values, or else its statistics."""
    genes = result.discoveries
    if unit := result.scores[assay].labels.unit:
        effects = result.effects(assay)[result.genes["discovered"]]
        return Field(unit, label, _formatted(effects, f"z.{_decimals(effects)}f"))
    if f"{assay}_p_value" in genes:
        return Field("p-value", label, _probabilities(genes[f"{assay}_p_value"].to_numpy(float)))
    statistics = genes[f"{assay}_statistic"].to_numpy(float)
    return Field(result.label(assay), label, _formatted(statistics, f".{_decimals(statistics)}f"))


def _decimals(values: Floats) -> int:
    """Two, or as many as give the typical value two digits, as a slope per day may need."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return max(2, 1 - math.floor(math.log10(np.median(sizes)))) if sizes.size else 2


def _formatted(values: Floats, form: str) -> list[str]:
    return [MISSING if math.isnan(value) else format(value, form) for value in values.tolist()]


def _probabilities(values: Floats) -> list[str]:
    def text(value: float) -> str:
        if value < 1e-300:  # where a float runs out
            return "<1e-300"
        return f"{value:.1e}" if value < 0.001 else f"{value:#.2g}"

    return [MISSING if math.isnan(value) else text(value) for value in values.tolist()]


def _explanations(result: Result, fields: Sequence[Field]) -> Iterator[str]:
    """The caption's sentences on what the columns hold."""
    yield "The genes with the strongest evidence come first."
    yield from _signs(result)
    units = grouped(
        (scores.features.unit, name)
        for name, scores in result.scores.items()
        if scores.features and scores.labels.unit
    )
    for unit, names in units.items():
        yield f"For {and_list(names)}, the effect is that of the gene's most significant {unit}."
    if any(field.heading == "p-value" for field in fields):
        yield "The p-values are not adjusted for the number of genes."
    if adjusting := adjusting_text(result):
        yield adjusting
    if "pooled_effect" in result.genes:
        yield (
            "The pooled effect is a random-effects mean in the same unit, with its standard error "
            f"(SE) and heterogeneity (I²). {BIAS}"
        )
    if result.is_partial:
        yield claim_for_paper(result.needed, "rate")
    if not result.has_linkage and (loci := loci_text(result)):
        yield loci
    if any(MISSING in field.cells for field in fields):
        yield "A dash means that the gene was not tested in that assay, or has no such value."


def _signs(result: Result) -> Iterator[str]:
    meanings = grouped(
        (_positive(scores.samples.design) if scores.samples else "", name)
        for name, scores in result.scores.items()
        if scores.labels.unit
    )
    for meaning, names in meanings.items():
        where = f" in {and_list(names)}" if len(meanings) > 1 else ""
        if meaning:
            yield f"A positive effect{where} means that {meaning}."
        else:
            yield f"Effects{where} have the sign that they had in the input."


def _positive(design: Design) -> str:
    if design.shape != "contrast":
        return design.positive
    control, treated = (in_words(label, design.along.column) for label in design.along.labels)
    return f"the gene is higher in {treated} than in {control}"


def draw_ranked(table: RankedTable) -> Drawing:
    """A picture of the first rows. The axes' units are inches."""
    if _widths(table).sum() > _WIDEST and table.lettered:
        table = table.lettered
    widths = _widths(table)
    edges = np.r_[0, np.cumsum(widths * max(1, _NARROWEST / widths.sum()))].tolist()
    rows = [[field.name for field in table.fields], *table.rows(_DRAWN)]
    shown = f"The first {_DRAWN} of {table.length:,} are shown." if table.length > _DRAWN else ""
    caption = " ".join(filter(None, [table.caption, table.caveat, shown]))
    lines = textwrap.wrap(drawable(caption), int(edges[-1] * 17))
    foot = (len(rows) + 1) * _STEP
    height = foot + 0.1 + 0.14 * len(lines)
    with figure(edges[-1] + 0.1, height + 0.1) as drawing:
        axes = drawing.subplots()
        axes.set(xlim=(0, edges[-1]), ylim=(height, 0))
        axes.axis("off")
        plain: dict[str, Any] = {"va": "center", "size": _FONT_SIZE, "in_layout": False}
        bold: dict[str, Any] = plain | {"weight": "bold", "family": FULL_FONT}
        start = 0
        for heading, count in table.spans:
            left, right = edges[start], edges[start + count]
            if heading:
                axes.text((left + right) / 2, _STEP / 2, heading, ha="center", **bold)
                axes.hlines(_STEP, left + _GAP / 2, right - _GAP / 2, color="black", linewidth=0.4)
            start += count
        for column, field in enumerate(table.fields):
            x, side = edges[column] + _GAP / 2, "left"
            if field.is_numeric:
                x, side = edges[column + 1] - _GAP / 2, "right"
            for line, row in enumerate(rows):
                style = plain if line else bold
                axes.text(x, (line + 1.5) * _STEP, row[column], ha=side, **style)
        axes.hlines([0, 2 * _STEP, foot], 0, edges[-1], color="black", linewidth=0.8, clip_on=False)
        axes.text(0, foot + 0.1, "\n".join(lines), va="top", size=7.5, in_layout=False)
    return drawing


def _widths(table: RankedTable) -> Floats:
    """The columns' widths in a picture, in inches."""

    def inches(text: str, weight: str = "normal") -> float:
        return text_width(text, _FONT_SIZE, weight) / 72 + _GAP

    widths = [
        max(inches(field.name, "bold"), *map(inches, field.cells[:_DRAWN]))
        for field in table.fields
    ]
    return table.widened_for_headings(widths, [inches(text, "bold") for text, _ in table.spans])
