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
    rows: NDArray[np.bool_]
    example: str = ""


class Pairing:
    """`sources` names each table's file, and `named` are the tables with a `gene_column`."""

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
            self._describe(matches)
            self._check_matched_labels(matches)
            matches = self._checked(matches)
        return self._left.merged(self._right, matches)

    def twins(self) -> Iterator[tuple[str, Rows]]:
        """The table and the rows of each shared gene that has several, in two unjoined tables."""
        for naming, other in [(self._first, self._second), (self._second, self._first)]:
            repeated = _shared_repeats(naming, other)
            if self._are_distinct_genes(naming, repeated) or not too_many(
                len(repeated), self.shared
            ):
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
        labels, other_labels = (
            side.facts["label"].to_numpy() for side in (self._left, self._right)
        )
        row_of = {label: row for row, label in enumerate(other_labels) if label}
        matches = np.array([row_of.get(label, -1) for label in labels], np.intp)
        if (matches < 0).all():
            return
        everywhere = [*labels, *other_labels]
        left, right = self._left.without(everywhere), self._right.without(everywhere)
        witnesses = _comparable(left, right)
        seen = [a.rows_in(b) >= 0 for a, b in witnesses]
        seen += [self._both_have(fact, matches) for fact in ("symbol", "place")]
        checked = int(np.sum(np.any(seen, axis=0) & (matches >= 0)))
        found = [self._differing(fact, matches, labels) for fact in ("symbol", "place")]
        conflict = _together([*found, self._crossed(witnesses, matches, labels)])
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
        first, second = self._first, self._second
        # Columns of unknown meaning have a say only where the chosen names are no surer.
        unsure = self.is_guessed or are_serial(first.names.tolist())
        witnesses = [(a, b) for a, b in self._pairs if unsure or min(a.weight, b.weight) > GUESSED]
        conflict = self._crossed(witnesses, matches, first.names)
        differing = self._differing("symbol", matches, first.names)
        if differing.rows.sum() > max(_FEW, self._both_have("symbol", matches).sum() / 2):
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
        log.warning(
            "%s %s",
            text,
            "The gene column decides." if chosen or are_stable else "They are left out.",
        )
        return matches if chosen or are_stable else np.where(conflict.rows, -1, matches)

    def _crossed(
        self, witnesses: list[tuple[Naming, Naming]], matches: Rows, names: Names
    ) -> Conflict:
        """The matched rows that another pair of names would match differently."""
        found = [Conflict(np.zeros(len(matches), bool))]
        for first, second in witnesses:
            others = first.rows_in(second)
            if (rows := (matches >= 0) & (others >= 0) & (others != matches)).any():
                row = rows.argmax()
                theirs = second.names[matches[row]] or "unnamed"
                found.append(Conflict(rows, _example(names[row], first.names[row], theirs)))
        return _together(found)

    def _facts(self, fact: str, matches: Rows) -> tuple[Names, Names]:
        right = np.append(self._right.facts[fact].to_numpy(), "")[matches]
        return self._left.facts[fact].to_numpy(), right

    def _both_have(self, fact: str, matches: Rows) -> NDArray[np.bool_]:
        left, right = self._facts(fact, matches)
        return (left != "") & (right != "")

    def _differing(self, fact: str, matches: Rows, names: Names) -> Conflict:
        left, right = self._facts(fact, matches)
        unequal = np.array([a.casefold() != b.casefold() for a, b in zip(left, right, strict=True)])
        rows = self._both_have(fact, matches) & unequal
        row = rows.argmax()
        return Conflict(rows, _example(names[row], left[row], right[row]) if rows.any() else "")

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

    def _describe(self, matches: Rows) -> None:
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

    def _check_matched_labels(self, matches: Rows) -> None:
        first, second = self._first, self._second
        names = first.names[matches >= 0]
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
        if are_transcripts(names.tolist()) or has_many_repeats(
            [s for s in labelled["symbol"] if s]
        ):
            log.warning(
                "%s: rows like %s are not whole genes, so one gene may be discovered several "
                "times, and the FDR is that of the rows.",
                self._files,
                min(names),
            )


def _comparable(left: Side, right: Side) -> list[tuple[Naming, Naming]]:
    """Two tables' different prefixes may be all that tells their runs apart."""
    pairs = product(left.namings, right.namings)
    return [(a, b) for a, b in pairs if not (a.trimmed and b.trimmed)]


def _shared_repeats(naming: Naming, other: Naming) -> list[str]:
    return sorted(set(naming.names[naming.repeated]) & other.distinct)


def _example(name: str, first: str, second: str) -> str:
    return f"{name} is {first} in one and {second} in the other"


def _together(conflicts: list[Conflict]) -> Conflict:
    example = max(conflicts, key=lambda conflict: conflict.rows.sum()).example
    return Conflict(np.any([conflict.rows for conflict in conflicts], axis=0), example)
