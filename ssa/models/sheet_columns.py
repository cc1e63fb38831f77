"""A formula's variable in one assay's samples: categories with a baseline, or numbers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssa.errors import InputError
from ssa.models.arrays import Floats
from ssa.models.design import Axis
from ssa.models.formula import Variable
from ssa.models.levels import Categories, evident_baseline, in_order, number_in

_TRANSFORMS = {"log": np.log, "log2": np.log2, "log10": np.log10, "sqrt": np.sqrt}


def is_numeric(variable: Variable, known: Collection[str]) -> bool:
    """Whether it is fitted as a number, given the column's values in the whole study."""
    if variable.function:
        return variable.needs_numbers
    return not isinstance(known, Categories) and all(number_in(text) is not None for text in known)


@dataclass(frozen=True, eq=False)
class SheetColumn:
    variable: Variable
    cells: Sequence[str]  # of the samples
    known: Sequence[str]  # its distinct values in the whole study, in the sheet's order
    named_baseline: str = ""

    @cached_property
    def is_numeric(self) -> bool:
        return is_numeric(self.variable, self.known)

    @cached_property
    def baseline(self) -> str:
        """The level that the others are set against, or "" if nothing says which it is."""
        return self.named_baseline or evident_baseline(self.known)

    @cached_property
    def _ranked(self) -> list[str]:
        """The study's values, in an order that the sheet's has no part in."""
        if self.is_numeric:
            return in_order(self.known)
        return sorted(in_order(self.known), key=lambda level: level != self.baseline)

    @cached_property
    def levels(self) -> list[str]:
        """The values that the samples have, with the baseline or the least first."""
        present = set(self.cells)
        return [level for level in self._ranked if level in present]

    @property
    def unit(self) -> str:
        """The quantity that a slope in it is per unit of."""
        variable = self.variable
        return variable.column if variable.function == "numeric" else str(variable)

    @property
    def codes(self) -> list[int]:
        return _places(self.cells, self._ranked)

    @property
    def axis(self) -> Axis:
        """How figures show it. Levels such as early, middle and late keep the sheet's order."""
        first, *rest = self.levels
        if not all(re.search(r"\d", level) for level in rest):
            rest.sort(key=self.known.index)
        labels = (first, *rest)
        numbers = tuple(number_in(label) or 0.0 for label in labels) if self.is_numeric else ()
        return Axis(self.variable.column, labels, tuple(_places(self.cells, labels)), numbers)

    def contrasts(self) -> dict[str, Floats]:
        """By name, its columns in a model that has an intercept."""
        if not self.is_numeric:
            cells = np.array(self.cells)
            return {level: 1.0 * (cells == level) for level in self.levels[1:]}
        centred = self._numbers - self._numbers.mean()
        if self.variable.function != "poly" or self.variable.number == 1:
            return {str(self.variable): centred}
        scaled, degrees = centred / (centred.std() or 1), range(1, int(self.variable.number) + 1)
        # R centres each power, which matters in a product that lacks the other column's own term.
        powers = {f"{self.variable.column}^{degree}": scaled**degree for degree in degrees}
        return {name: power - power.mean() for name, power in powers.items()}

    def spanning(self) -> list[Floats]:
        """Its columns in a product that may lack its main effects. The first level comes last."""
        if not self.is_numeric:
            return [*self.contrasts().values(), 1.0 * (np.array(self.cells) == self.levels[0])]
        if self.variable.function == "poly":
            return list(self.contrasts().values())
        return [self._numbers]

    @cached_property
    def _numbers(self) -> Floats:
        variable, values = self.variable, np.array([number_in(cell) for cell in self.cells], float)
        if variable.function not in _TRANSFORMS:
            return values
        with np.errstate(all="ignore"):
            values = _TRANSFORMS[variable.function](values + variable.number)
        if not np.isfinite(values).all():
            cell = self.cells[np.isfinite(values).argmin()]
            raise InputError(
                f"can't take {variable} where {variable.column} is {cell}. Add a number first, as "
                f"in {variable._replace(number=variable.number + 1)}."
            )
        return values


def _places(cells: Sequence[str], levels: Sequence[str]) -> list[int]:
    place_of = {level: place for place, level in enumerate(levels)}
    return [place_of[cell] for cell in cells]
