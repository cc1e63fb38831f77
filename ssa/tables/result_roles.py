"""What each column of a table of results holds, and which columns belong to one test."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ssa.models.model import Floats
from ssa.tables import headers
from ssa.tables.result_layouts import detection
from ssa.tables.table import Table

MANY_VALUES = 30
_ALIKE = 0.95


class Column:
    """One column of a table of results. In a message it appears as its header, or its number."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index, self.header = table, index, table.header[index]
        self.comparison = headers.comparison(self.header)
        self.detection = detection(table, index)
        self.is_headed_p = headers.names_p_values(self.header)
        self.is_adjusted = headers.is_adjusted(self.header)
        self.is_score = headers.is_signed_score(self.header)

    def __str__(self) -> str:
        return self.table.title(self.index)

    def numbers(self) -> Floats:
        """Its cells, of which none may be text."""
        return self.table.numbers(self.index)

    @cached_property
    def values(self) -> Floats:
        """Its cells, with NaN for text."""
        return self.table.any_numbers(self.index)

    @property
    def is_signed(self) -> bool:
        """Whether some value is clearly negative. Rounding can take a likelihood ratio below 0."""
        values = self.values[~np.isnan(self.values)]
        return bool(len(values) and values.min() < -0.05 * np.median(np.abs(values)))

    @property
    def is_logged(self) -> bool:
        """Whether it has logged p-values. `LN_pvalue` between 0 and 1 is of lymph nodes."""
        if not headers.is_logged_p(self.header):
            return False
        is_clear = "log" in headers.words(self.header) or headers.has_minus(self.header)
        return is_clear or not are_shares(self.values)

    @property
    def p_values(self) -> Floats:
        """Its values as plain p-values. This is for checks, so an unknown base is taken as 10."""
        if not self.is_logged:
            return self.values
        return 10 ** -(np.abs(self.values) * (headers.log10_factor(self.header) or 1))

    def agreement(self, other: "Column") -> float:
        """The size of the rank correlation of two columns' sizes; NaN if they have few values."""
        sizes = pd.DataFrame({"first": self.values, "second": other.values}).abs().dropna()
        if sizes.nunique().min() < MANY_VALUES:
            return np.nan
        return float(abs(sizes["first"].rank().corr(sizes["second"].rank())))

    def ranks_as(self, other: "Column") -> bool:
        """Whether one of the two was worked out from the other."""
        return other != self and self.agreement(other) > _ALIKE


class Results:
    """A table's `columns`, those that could be `of_tests` of a change, and their `p_columns`."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.columns = [Column(table, i) for i in range(len(table.header))]
        self.of_tests = [column for column in self.columns if not column.detection]
        self.p_columns = [column for column in self.of_tests if column.is_headed_p]

    @cached_property
    def raw_p_columns(self) -> list[Column]:
        """The columns of unadjusted p-values, one for each test."""
        return without_repeats([column for column in self.p_columns if not column.is_adjusted])

    def find(self, names: list[str]) -> Column | None:
        """As `Table.find`, among the columns that could be a test's."""
        header = ["" if column.detection else column.header for column in self.columns]
        index = replace(self.table, header=header).find(names)
        return None if index is None else self.columns[index]

    def same_test(self, chosen: Column) -> list[Column]:
        """The columns that share the statistic's prefix or suffix, unless two tests do."""
        headed = [column for column in self.of_tests if column.header]
        alike = [column for column in headed if column.comparison == chosen.comparison]
        are_two_tests = len(set(alike).intersection(self.raw_p_columns)) > 1
        return [chosen] if are_two_tests or chosen not in alike else alike


def are_shares(values: Floats) -> bool:
    """Whether all lie between 0 and 1."""
    return not ((values < 0) | (values > 1)).any()


def has_p_values(table: Table) -> bool:
    """Whether any column has the p-values of a test of change, raw or adjusted."""
    return bool(Results(table).p_columns)


def without_repeats(p_columns: list[Column]) -> list[Column]:
    """These columns, but for any that is the logarithm of another."""
    kept = [column for column in p_columns if not column.is_logged]
    for logged in (column for column in p_columns if column.is_logged):
        tests = {column.comparison for column in kept}
        if logged.comparison not in tests and not any(map(logged.ranks_as, kept)):
            kept.append(logged)
    return [column for column in p_columns if column in kept]
