"""A ranked gene table as LaTeX, in type that is small enough for it to fit across a page."""

from typing import NamedTuple

from ssa.report.lettering import in_latex, latex_row
from ssa.report.ranked_table import RankedTable

_PAGE_WIDTH = 345  # points, of the text in LaTeX's article class, which is among the narrowest
_FLOAT_ROWS = 30  # that fit on a page, with the caption


class _Type(NamedTuple):
    command: str
    size: int  # in points
    padding: int  # on each side of a column


_SMALL, _SMALLER = _Type(r"\small", 9, 5), _Type(r"\footnotesize", 8, 3)
_TYPES = [_SMALL, _SMALLER, _Type(r"\scriptsize", 7, 2), _Type(r"\tiny", 5, 2)]


def ranked_latex(table: RankedTable) -> str:
    """Rather than take the smallest type, the assays get letters."""
    if table.lettered and _width(table, _SMALLER) > _PAGE_WIDTH:
        table = table.lettered
    font = next((font for font in _TYPES if _width(table, font) <= _PAGE_WIDTH), _TYPES[-1])
    style = rf"{font.command}\setlength{{\tabcolsep}}{{{font.padding}pt}}"
    layout = "".join("r" if field.is_numeric else "l" for field in table.fields)
    head = _head(table)
    body = [
        latex_row(
            _cell(text, is_numeric=field.is_numeric)
            for text, field in zip(row, table.fields, strict=True)
        )
        for row in table.rows()
    ]
    caption = rf"  \caption{{{in_latex(table.caption)}}}"
    if table.length > _FLOAT_ROWS:
        lines = [r"% Needs \usepackage{longtable}", rf"\begingroup{style}"]
        lines += [r"\setlength{\LTcapwidth}{\linewidth}", rf"\begin{{longtable}}{{{layout}}}"]
        lines += [rf"{caption} \\", *head, r"  \endfirsthead", *head, r"  \endhead"]
        lines += [*body, r"    \hline", r"\end{longtable}", r"\endgroup"]
    else:
        lines = [r"\begin{table}", r"  \centering", caption, rf"  \smallskip{style}"]
        lines += [rf"  \begin{{tabular}}{{{layout}}}", *head, *body, r"    \hline"]
        lines += [r"  \end{tabular}", r"\end{table}"]
    return "\n".join([*lines, ""])


def _head(table: RankedTable) -> list[str]:
    spans, rules, start = [], "", 1
    for heading, count in table.spans:
        spans.append(rf"\multicolumn{{{count}}}{{c}}{{{in_latex(heading)}}}")
        if heading:
            rules += rf"\cline{{{start}-{start + count - 1}}}"
        start += count
    names = latex_row(in_latex(field.name) for field in table.fields)
    return [r"    \hline", latex_row(spans), f"    {rules}", names, r"    \hline"]


def _cell(text: str, *, is_numeric: bool) -> str:
    if is_numeric and text.startswith("-"):
        text = "\N{MINUS SIGN}" + text[1:]
    return in_latex(text)


def _width(table: RankedTable, font: _Type) -> float:
    """The table's width in points. Smaller type has wider letters."""

    def points(text: str) -> float:
        ems = sum(0.75 if letter.isupper() or letter in "mw%+<-" else 0.5 for letter in text)
        return ems * (0.75 * font.size + 2.5) + 2 * font.padding

    widths = [max(map(points, {field.name, *field.cells})) for field in table.fields]
    return table.widened_for_headings(widths, [points(text) for text, _ in table.spans]).sum()
