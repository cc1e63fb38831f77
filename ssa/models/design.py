"""What is tested in one assay's samples, and what is adjusted for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Design:
    """Its tuples, and its matrix's rows, follow the samples."""

    samples: tuple[str, ...]  # a name that is in two assays' designs is one specimen
    levels: tuple[str, ...]  # each sample's value of what is tested, in the sheet's words
    matrix: NDArray[np.float64]  # the intercept, then what is adjusted for, then what is tested
    tested: int  # how many columns are
    strata: tuple[tuple[str, ...], ...]  # samples trade labels only where these are equal
    adjusted_for: tuple[str, ...]  # the sheet's columns
    label: str

    @classmethod
    def two_conditions(
        cls,
        conditions: Mapping[str, str],
        treated: str,
        categories: Mapping[str, Sequence[str]] | None = None,
        numbers: Mapping[str, Sequence[float]] | None = None,
    ) -> Self:
        """The treated samples against the others.

        Args:
            conditions: Each sample's condition, by its name.
            treated: The condition whose response is tested.
            categories: By covariate, each sample's category. These also make the strata.
            numbers: By numeric covariate, each sample's value.
        """
        categories, numbers = categories or {}, numbers or {}
        levels = tuple(conditions.values())
        columns = [np.ones(len(levels))]
        for labels in categories.values():
            columns += [np.array(labels) == label for label in sorted(set(labels))[1:]]
        for values in map(np.array, numbers.values()):
            if values.min() < values.max():
                columns.append((values - values.mean()) / values.std())
        columns.append(np.array(levels) == treated)
        controls = dict.fromkeys(level for level in levels if level != treated)
        return cls(
            samples=tuple(conditions),
            levels=levels,
            matrix=np.column_stack(columns),
            tested=1,
            strata=tuple(tuple(own[k] for own in categories.values()) for k in range(len(levels))),
            adjusted_for=(*categories, *numbers),
            label=f"{treated} vs {' or '.join(controls)}",
        )

    @property
    def treated(self) -> NDArray[np.bool_]:
        return self.matrix[:, -1] == 1

    @property
    def conditions(self) -> tuple[str, str]:
        """The treated one, and the control."""
        return self.levels[self.treated.argmax()], self.levels[self.treated.argmin()]

    @property
    def covariates(self) -> NDArray[np.float64]:
        return self.matrix[:, 1 : -self.tested]

    @property
    def is_estimable(self) -> bool:
        return bool(np.linalg.matrix_rank(self.matrix) == self.matrix.shape[1])

    def shuffled(self, donors: NDArray[np.intp]) -> Self:
        """The design in which sample k has the tested values of sample `donors[k]`."""
        matrix = self.matrix.copy()
        matrix[:, -self.tested :] = self.matrix[donors, -self.tested :]
        return replace(self, matrix=matrix, levels=tuple(self.levels[k] for k in donors))

    def unadjusted(self) -> Self:
        """The same test, with no covariates."""
        matrix = np.column_stack([self.matrix[:, 0], self.matrix[:, -self.tested :]])
        return replace(self, matrix=matrix, strata=((),) * len(self.samples), adjusted_for=())
