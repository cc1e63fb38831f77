"""Letters that the figures' font or LaTeX lacks. They are spelt out by number, with a warning."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ssa.errors import listing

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


def font_file() -> Path:
    """That which comes with matplotlib, found without the time that importing it takes."""
    package = find_spec("matplotlib")
    assert package and package.origin
    return Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"


def drawable(text: str) -> str:
    """A letter that would be drawn as a box becomes its number, as in `[U+809D]`."""
    if text.isascii():
        return text
    return "".join(each if _in_font(each) else f"[U+{ord(each):04X}]" for each in text)


def in_latex(text: str) -> str:
    """A document that has the result needs `LETTER_COMMAND` before it."""
    return "".join(
        _LATEX.get(each, each) if _in_latex(each) else rf"\ssaletter{{{ord(each):04X}}}{{{each}}}"
        for each in text
    )


def lettering_warnings(in_table: list[str], in_figures: list[str]) -> Iterator[str]:
    """Of the names in the gene table, and of those that only other figures have."""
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


def _in_font(letter: str) -> bool:
    return letter.isascii() or ord(letter) in _font_letters()


@cache
def _font_letters() -> frozenset[int]:
    from fontTools.ttLib import TTFont

    with TTFont(font_file(), lazy=True) as font:
        return frozenset(font.getBestCmap())
