"""Letters that the figures' font or LaTeX lacks. They are spelt out by number, with a warning."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache

from ssa.errors import listing

FULL_FONT = "DejaVu Sans"  # which comes with matplotlib

_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "†": r"\dag{}",
}
# pdfLaTeX has these only as mathematics.
_MATHS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega Delta leq geq"
)
_LATEX |= {
    character: f"$\\{name}$"
    for character, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ∆≤≥", _MATHS.split(), strict=True)
} | {"\u2212": "$-$", "\u207a": "$^+$", "\u207b": "$^-$"}
# What it sets with no package: most of the first two Latin blocks, and some signs.
_SET_AS_THEY_ARE = {
    *map(chr, [*range(0x180), *range(0x2010, 0x2016), 0x2018, 0x2019]),
    *"ȘșȚț“”‡•…‰€℃™←↑→↓",
} - set("«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ")

LETTER_COMMAND = (
    "% pdfLaTeX lacks some of these letters. If your fonts have them, change [U+#1] to #2.\n"
    "\\providecommand{\\ssaletter}[2]{[U+#1]}\n"
)


def drawable(text: str) -> str:
    """A letter that would be drawn as a box becomes its number, as in `[U+809D]`."""
    return "".join(letter if _in_font(letter) else f"[U+{ord(letter):04X}]" for letter in text)


def in_latex(text: str) -> str:
    """Text as LaTeX source. A document that has it needs `LETTER_COMMAND` first."""
    return "".join(
        _LATEX.get(letter, letter)
        if _in_latex(letter)
        else rf"\ssaletter{{{ord(letter):04X}}}{{{letter}}}"
        for letter in text
    )


def latex_row(cells: Iterable[str]) -> str:
    """A line of a table, from cells that are LaTeX already."""
    return f"    {' & '.join(cells)} \\\\"


def lettering_warnings(in_table: list[str], in_figures: list[str]) -> Iterator[str]:
    """Warnings for the names in the gene table, and for those that only other figures have."""
    if names := _lacking([*in_table, *in_figures], _in_font):
        yield (
            f"The figures' font lacks letters of {listing(names, 4)}, so those are drawn as "
            "numbers, like [U+809D]. For figures to print, use Latin, Greek or Cyrillic letters."
        )
    if names := _lacking(in_table, _in_latex):
        yield (
            f"LaTeX's usual fonts lack letters of {listing(names, 4)}, so gene_table.tex prints "
            "those as numbers. Its first line says how to use a font that has them."
        )


def _lacking(names: Iterable[str], has: Callable[[str], bool]) -> list[str]:
    return [name for name in dict.fromkeys(names) if not all(map(has, name))]


def _in_latex(letter: str) -> bool:
    return letter in _LATEX or letter in _SET_AS_THEY_ARE


@cache
def _in_font(letter: str) -> bool:
    if letter.isascii():
        return True
    from matplotlib.font_manager import findfont, get_font  # most studies never need to ask

    return bool(get_font(findfont(FULL_FONT)).get_char_index(ord(letter)))
