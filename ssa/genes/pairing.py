"""Pairing the rows of two tables by the names that most share, checked against their others."""

import logging
from collections.abc import Iterator, Mapping, Set
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genes.namings import GUESSED, OWN, Names, Naming, Rows, Side
from ssa.genome.spellings import are_serial, are_stable_genes, are_transcripts
from ssa.stops import stop
from ssa.tables.genes import SEVERAL_ROWS, has_many_repeats, if_peaks, too_many, use_features

log = logging.getLogger(__name__)

_CHOSEN = 4  # how much more a match counts in a column that the user chose
_TOLERATED = 0.05  # symbols do pass from one gene to another between releases of an annotation
_FEW = 5
_MOST_TWINS = 10  # a name with more rows, such as Y_RNA, is a family's


class Conflict(NamedTuple):
    """What the tables' other names say of the matched rows."""

    checked: NDArray[np.bool_]  # the rows that those names say anything of
    rows: NDArray[np.bool_]  # and those that they contradict
    example: str


class Pairing:
    """The best way to pair two sides' rows, which finds them `shared` genes.

    `sources` names each table's file, and `named` are the tables with a `gene_column`.
    """

    def __init__(
        self, left: Side, right: Side, sources: Mapping[str, str], named: Set[str]
    ) -> None:
        self._left, self._right, self._sources, self._named = left, right, sources, named
        self._files = " and ".join(sources[name] for name in [*left.rows, *right.rows])
        self.clash, self._unchecked = "", set[str]()
        if self._named.isdisjoint([*left.rows, *right.rows]):
            self._check_labels()
        self._pairs = _comparable(self._left, self._right)
        self._first, self._second = max(self._pairs, key=self._support)
        self.shared = len(self._first.distinct & self._second.distinct)

    @property
    def is_guessed(self) -> bool:
        """Whether it goes by a column of unknown meaning."""
        return GUESSED in (self._first.weight, self._second.weight)

    def matched(self) -> Side:
        """The rows that are the same gene. How they were found is logged."""
        first, second = self._first, self._second
        matches = first.rows_in(second)
        self._check_repeats(first, second)
        self._check_repeats(second, first)
        if (matches >= 0).any():
            self._check_matched_names(matches)
            matches = self._checked(matches)
        return self._left.merged(self._right, matches)

    def twins(self) -> Iterator[tuple[str, Rows]]:
        """The table and the rows of each shared gene that has several, in two unjoined tables."""
        for naming, other in [(self._first, self._second), (self._second, self._first)]:
            repeated = _shared_repeats(naming, other)
            are_few = not too_many(len(repeated), self.shared)
            if are_few or self._are_distinct_genes(naming, repeated):
                rows = np.flatnonzero(naming.repeated)
                for name in repeated:
                    twins = rows[naming.names[rows] == name]
                    if len(twins) <= _MOST_TWINS and any(map(str.isalnum, name)):
                        yield naming.table, twins

    def _support(self, pair: tuple[Naming, Naming]) -> float:
        first, second = pair
        weight = min(first.weight, second.weight) * _CHOSEN ** sum(map(self._is_chosen, pair))
        return weight * len(first.distinct & second.distinct)

    def _is_chosen(self, naming: Naming) -> bool:
        return naming.table in self._named and naming.weight == OWN

    def _check_labels(self) -> None:
        """Labels such as XLOC_000001 are given up, unless all else says that they are shared."""
        labels = self._left.facts["label"].to_numpy()
        other_labels = self._right.facts["label"].to_numpy()
        row_of = {label: row for row, label in enumerate(other_labels) if label}
        matches = np.array([row_of.get(label, -1) for label in labels], np.intp)
        if (matches < 0).all():
            return
        everywhere = [*labels, *other_labels]
        left, right = self._left.without(everywhere), self._right.without(everywhere)
        conflicts = [self._differing(fact, matches, labels) for fact in ("symbol", "place")]
        conflict = _together([*conflicts, _crossed(_comparable(left, right), matches, labels)])
        checked = conflict.checked.sum()
        if not checked and left.has_names and right.has_names:
            self._left, self._right = left, right
            self.clash = (
                f"{self._files} share labels like {labels[matches >= 0][0]}, which differ from run "
                "to run, and their other names don't confirm them."
            )
        elif not checked:
            self._unchecked = set(labels[matches >= 0])
        if not conflict.rows.any():
            return
        many = conflict.rows.sum() > _TOLERATED * checked
        untrusted = everywhere if many else labels[conflict.rows].tolist()
        self._left, self._right = self._left.without(untrusted), self._right.without(untrusted)
        self.clash = (
            f"{self._files} use the same labels for different things: {conflict.example}. "
            f"{'Such' if many else f'These {len(untrusted):,}'} labels are not used to match genes."
        )

    def _checked(self, matches: Rows) -> Rows:
        """The matches, without those that the tables' other names give good reason to doubt."""
        first, second = self._first, self._second
        # Columns of unknown meaning have a say only where the chosen names are no surer.
        unsure = self.is_guessed or are_serial(first.names.tolist())
        witnesses = [(a, b) for a, b in self._pairs if unsure or min(a.weight, b.weight) > GUESSED]
        conflict = _crossed(witnesses, matches, first.names)
        differing = self._differing("symbol", matches, first.names)
        if differing.rows.sum() > max(_FEW, differing.checked.sum() / 2):
            conflict = _together([differing, conflict])
        count, total = conflict.rows.sum(), np.sum(matches >= 0)
        if not count:
            return matches
        text = (
            f"{self._files}: for {count:,} of {total:,} genes, the tables' names disagree on which "
            f"rows belong together: {conflict.example}."
        )
        chosen = self._is_chosen(first) or self._is_chosen(second)
        if count > max(_FEW, _TOLERATED * total) and not chosen:
            raise InputError(
                f"{text} The IDs may come from different runs, or a column may have been sorted "
                f"alone. Mend the table, or name the right column as {setting('gene_column')}."
            )
        are_stable = first.weight == second.weight == OWN and are_stable_genes(first.names.tolist())
        if chosen or are_stable:
            log.warning("%s The gene column decides.", text)
            return matches
        log.warning("%s They are left out.", text)
        return np.where(conflict.rows, -1, matches)

    def _differing(self, fact: str, matches: Rows, names: Names) -> Conflict:
        """The matched rows whose symbol, or place, is not the same on both sides."""
        left = self._left.facts[fact].to_numpy()
        right = np.append(self._right.facts[fact].to_numpy(), "")[matches]
        unequal = np.array([a.casefold() != b.casefold() for a, b in zip(left, right, strict=True)])
        return _conflict((left != "") & (right != ""), unequal, names, left, right)

    def _check_repeats(self, naming: Naming, other: Naming) -> None:
        """Taking one of a gene's rows would favour it, and leaving out many would lose genes."""
        repeated = _shared_repeats(naming, other)
        if not repeated:
            return
        text = (
            f"{self._sources[naming.table]}: by {naming.label}, {len(repeated):,} genes have "
            f"several rows ({listing(repeated, 5)})"
        )
        keys = self._keys(naming.table)
        if self._are_distinct_genes(naming, repeated):
            log.info("%s, with different IDs, and are left out.", text)
        elif not too_many(len(repeated), self.shared):
            log.warning("%s, and are left out. %s", text, use_features(), extra=SEVERAL_ROWS)
        elif are_transcripts(keys):
            raise InputError(
                f"{text}, since its rows are transcripts. Test whole genes (in sleuth, with "
                "`aggregation_column`), or give the transcripts' counts as "
                f"{setting('kind', 'expression', naming.table)}. {use_features()}"
            )
        else:
            raise InputError(
                f"{text}, which the rows' own labels hide ({listing(filter(None, keys), 2)}). Give "
                "one row a gene, not one a transcript, probe, cluster or comparison. "
                + use_features()
                + if_peaks(naming.table in self._named)
            )

    def _keys(self, table: str) -> list[str]:
        """The names in its gene column."""
        side = self._left if table in self._left.rows else self._right
        return next(naming for naming in side.namings if naming.table == table).names.tolist()

    def _are_distinct_genes(self, naming: Naming, repeated: list[str]) -> bool:
        return 0 < 2 * len(repeated) < self.shared and are_stable_genes(self._keys(naming.table))

    def _are_bare_labels(self, names: Names) -> bool:
        """Whether they are merely numbered, in tables whose other names have nothing in common."""
        if not are_serial(names.tolist()) or names[0].isdigit():
            return False
        labels = [*self._first.distinct, *self._second.distinct]
        left, right = self._left.without(labels), self._right.without(labels)
        pairs = product(left.namings, right.namings)
        apart = all(a.distinct.isdisjoint(b.distinct) for a, b in pairs)
        return apart and left.has_names and right.has_names

    def _check_matched_names(self, matches: Rows) -> None:
        """Say which names the genes are matched by, and stop if those may not be the genes' own."""
        first, second = self._first, self._second
        names = first.names[matches >= 0]
        by = first.label
        if second.label != by:
            by = f"{by} in {first.table} and {second.label} in {second.table}"
        elif len(self._sources) > 2:
            by = f"{by} in {first.table} and {second.table}"
        log.info("Genes are matched by %s, with names like %s.", by, min(names))
        if self.clash:
            log.warning("%s", self.clash)
        for naming in (naming for naming in (first, second) if naming.weight == GUESSED):
            stop(
                "gene_names",
                f"{self._sources[naming.table]}: only {naming.label} matches the other tables' "
                "genes, and its header doesn't say that it has each row's own gene.",
                "Add a column of the rows' own genes, headed gene_id or symbol.",
                "gene_column",
            )
        if self._named.isdisjoint([first.table, second.table]) and self._are_bare_labels(names):
            self._unchecked.update(names)
        if unchecked := sorted(self._unchecked.intersection(names)):
            stop(
                "gene_names",
                f"{self._files} are matched by labels like {unchecked[0]}, and no other name "
                "confirms it. Unless one run of a tool gave both their labels, these pair "
                "different genes.",
                "Add a column of symbols or stable IDs to each.",
                "gene_column",
            )
        labelled = self._left.facts[(matches >= 0) & (self._left.facts["label"] == first.names)]
        symbols = list(filter(None, labelled["symbol"]))
        if are_transcripts(names.tolist()) or has_many_repeats(symbols):
            log.warning(
                f"{self._files}: rows like {min(names)} are not whole genes, so one gene may be "
                "discovered several times, and the FDR is that of the rows."
            )


def _comparable(left: Side, right: Side) -> list[tuple[Naming, Naming]]:
    """The pairs of namings to try. Two tables' prefixes may be all that tells their runs apart."""
    pairs = product(left.namings, right.namings)
    return [(a, b) for a, b in pairs if not (a.trimmed and b.trimmed)]


def _shared_repeats(naming: Naming, other: Naming) -> list[str]:
    return sorted(set(naming.names[naming.repeated]) & other.distinct)


def _crossed(witnesses: list[tuple[Naming, Naming]], matches: Rows, names: Names) -> Conflict:
    """The matched rows that another pair of namings would match differently."""
    conflicts = []
    for first, second in witnesses:
        others = first.rows_in(second)
        checked, partners = (matches >= 0) & (others >= 0), second.names[matches]
        conflicts.append(_conflict(checked, others != matches, names, first.names, partners))
    return _together(conflicts)


def _conflict(
    checked: NDArray[np.bool_], unequal: NDArray[np.bool_], names: Names, left: Names, right: Names
) -> Conflict:
    rows = checked & unequal
    row = rows.argmax()
    example = f"{names[row]} is {left[row]} in one and {right[row] or 'unnamed'} in the other"
    return Conflict(checked, rows, example)


def _together(conflicts: list[Conflict]) -> Conflict:
    checked, rows, _ = zip(*conflicts, strict=True)
    worst = max(conflicts, key=lambda conflict: conflict.rows.sum())
    return Conflict(np.any(checked, axis=0), np.any(rows, axis=0), worst.example)
