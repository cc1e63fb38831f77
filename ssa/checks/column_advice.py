"""The setting that allows for one more of the sheet's columns, in words that can be typed."""

import re

from ssa.entrance import setting
from ssa.models.design import Design
from ssa.models.formula import SUBJECT, Variable
from ssa.models.levels import evident_baseline


def allowing_for(variable: Variable, design: Design) -> str:
    """The rest of a sentence that starts with "To allow for it,"."""
    implied = " + ".join([*map(_written, design.main_effects), design.term])
    terms = design.formula.removeprefix("~ ") or implied
    if variable.function == SUBJECT:
        fixed = re.sub(r"\s*\+?\s*\(\s*1\s*\|.*?\)", "", terms).strip(" +")
        formula = f"~ {fixed} + (1|{_quoted(variable.column)})"
    else:
        formula = f"~ {_written(variable)} + {terms}"
    if design.formula:
        return f"set {setting('design', formula)}"
    if variable.function != SUBJECT:
        key = "numeric_covariates" if variable.function == "numeric" else "covariates"
        return f"add {setting(key, [variable.column])}, which fits {formula}"
    words, control = setting("design", formula), design.along.labels[0]
    if evident_baseline(design.along.labels) != control:
        words += f" and {setting('baseline', {design.term: control})}"
    return (
        f"set {words} in place of any {setting('treated')}, {setting('control')} and covariates, "
        "with only these two conditions in the sheet"
    )


def _written(variable: Variable) -> str:
    return str(variable._replace(column=_quoted(variable.column)))


def _quoted(column: str) -> str:
    return column if column.isidentifier() else f"`{column}`"
