"""Lining up the assays' genes, though their tables may name them in different ways."""

import logging
from collections import Counter
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ssa.entrance import setting
from ssa.errors import InputError, listing
from ssa.genes.namings import Names, Rows, Side, annotated_symbols, labels_in
from ssa.genes.pairing import Pairing
from ssa.genes.species import species_problem
from ssa.genome.annotation import Annotation
from ssa.genome.spellings import are_ids, split_names, unprefixed, unversioned
from ssa.nulls.evidence import at_rows
from ssa.tables.genes import use_peaks
from ssa.tables.row_names import are_peaks, are_places, unit_of

log = logging.getLogger(__name__)

# Of the genes in the shortest table, the share that every other table has too.
_TOO_FEW, _FEW = 0.25, 0.6


@dataclass(frozen=True)
class Joined:
    """The genes that have a statistic in enough assays, in order of their IDs.

    Twins are rows of one table that another knows as one gene, as when a symbol has two IDs.
    Until they are combined, the first of them stands for their gene, and gives it its ID.
    """

    statistics: pd.DataFrame  # gene ID by assay
    effects: pd.DataFrame
    symbols: pd.Series
    rows: dict[str, Rows]  # each gene's row in each assay's own table, or -1
    gene_of: dict[str, Rows]  # a number for every row there; those paired share one
    twins: dict[str, list[Rows]]  # by assay, the rows of each gene that has several


class Joiner:
    """Joins the assays' tables, over the genes that are `in_all` of them or just `in_enough`.

    Args:
        tables: By assay, `effect`, `statistic` and names (see `with_names`), indexed by gene.
        sources: Each assay's file.
        annotation: It links IDs with symbols.
        named: The assays whose gene column the user chose.
        combinable: The assays in which a gene with several rows is kept.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        sources: Mapping[str, str],
        annotation: Annotation | None = None,
        named: Set[str] = frozenset(),
        combinable: Set[str] = frozenset(),
    ) -> None:
        self._tables, self._sources = tables, sources
        self._annotation, self._named = annotation, named
        self._tested, self._sides = {}, {}
        for name, table in tables.items():
            self._tested[name] = table["statistic"].notna().to_numpy()
            self._sides[name] = Side.of_table(name, table, annotation, name in named)
        self._twins = self._find_twins(combinable)
        for name, genes in self._twins.items():
            if genes:  # the later twins lose their names, so that each gene is matched once
                later = np.concatenate([rows[1:] for rows in genes])
                self._sides[name] = self._sides[name].unnamed(later)

    def in_all(self) -> Joined:
        """The genes that have a statistic in every table."""
        tables, clashes = self._tables, ""
        shared, *rest = self._sides.values()
        while rest:  # one table may be the only link between two others
            pairings = [Pairing(shared, side, self._sources, self._named) for side in rest]
            best = max(pairings, key=lambda pairing: pairing.shared)
            clashes = f"{clashes} {best.clash}".strip()
            if self._share(best.shared, tables) < _TOO_FEW:
                self._check_shared(best.shared, tables, "every assay", clashes)
            shared = best.matched()
            del rest[pairings.index(best)]
        self._check_shared(len(shared.facts), tables, "every assay")

        genes, symbols = self._identities(shared, tables)
        complete = np.all([self._tested[name][shared.rows[name]] for name in tables], axis=0)
        order = np.flatnonzero(complete)[np.argsort(genes[complete], kind="stable")]
        rows = {name: shared.rows[name][order] for name in tables}
        as_typed = [tables[name].index[rows[name]] for name in tables]
        same_versions = all(names.equals(as_typed[0]) for names in as_typed)
        gene_of, first = {}, len(genes)
        for name, table in tables.items():
            gene_of[name] = first + np.arange(len(table))
            gene_of[name][shared.rows[name]] = np.arange(len(genes))
            first += len(table)
        ids = as_typed[0] if same_versions else genes[order]
        return self._side_by_side(rows, gene_of, ids, symbols[order])

    def in_enough(self, needed: int) -> Joined:
        """The genes that have a statistic in at least `needed` tables, by joining each pair."""
        pairs = self._matched_pairs()
        count, gene_of = self._linked(pairs)
        rows, is_ambiguous = {}, np.zeros(count, bool)
        for name, tested in self._tested.items():
            rows[name] = np.full(count, -1)
            rows[name][gene_of[name][tested]] = np.flatnonzero(tested)
            is_ambiguous |= np.bincount(gene_of[name][tested], minlength=count) > 1
        ids, symbols = np.full(count, "", object), np.full(count, "", object)
        for pair in pairs:  # one that knows both a gene's ID and its symbol is preferred
            pair_ids, pair_symbols = self._identities(pair, pair.rows)
            name = next(iter(pair.rows))
            genes = gene_of[name][pair.rows[name]]
            knows_more = (pair_ids != pair_symbols) & (ids[genes] == symbols[genes])
            better = (ids[genes] == "") | knows_more
            ids[genes[better]], symbols[genes[better]] = pair_ids[better], pair_symbols[better]
        enough = np.sum([in_table >= 0 for in_table in rows.values()], axis=0) >= needed
        is_ambiguous[enough] |= pd.Index(ids[enough]).duplicated(keep=False)
        if len(lost := ids[enough & is_ambiguous]):
            log.warning(
                f"{len(lost):,} genes are left out, since the tables' names disagree on which rows "
                f"belong together, as for {min(lost)}. Use one kind of gene name in all."
            )
        kept = np.flatnonzero(enough & ~is_ambiguous)
        order = kept[np.argsort(ids[kept], kind="stable")]
        rows = {name: in_table[order] for name, in_table in rows.items()}
        return self._side_by_side(rows, gene_of, ids[order], symbols[order])

    def _pairing(self, first: str, second: str) -> Pairing:
        return Pairing(self._sides[first], self._sides[second], self._sources, self._named)

    def _find_twins(self, combinable: Set[str]) -> dict[str, list[Rows]]:
        twins: dict[str, list[Rows]] = {name: [] for name in self._tables}
        free = {name: tested.copy() for name, tested in self._tested.items()}
        for pair in combinations(self._tables, 2):
            for name, rows in self._pairing(*pair).twins():
                if name in combinable and free[name][rows].all():
                    twins[name].append(rows)
                    free[name][rows] = False
        if not any(twins.values()):
            return twins
        tested = (table.index[self._tested[name]] for name, table in self._tables.items())
        tested_in = Counter(unprefixed(gene) for genes in tested for gene in genes)

        def in_order(name: str, rows: Rows) -> Rows:
            """Tables with the same IDs must agree on the first, whatever their tests show."""
            ids = [unprefixed(gene) for gene in self._tables[name].index[rows]]
            return rows[sorted(range(len(ids)), key=lambda k: (-tested_in[ids[k]], ids[k]))]

        return {name: [in_order(name, rows) for rows in genes] for name, genes in twins.items()}

    def _matched_pairs(self) -> list[Side]:
        """The rows that each two tables share. Two may share none, so long as others link them."""
        pairings = {pair: self._pairing(*pair) for pair in combinations(self._tables, 2)}
        shares = {pair: self._share(pairing.shared, pair) for pair, pairing in pairings.items()}
        reached = {next(iter(self._tables))}
        while len(reached) < len(self._tables):
            onward = (pair for pair in pairings if len(reached.intersection(pair)) == 1)
            best = max(onward, key=shares.__getitem__)
            self._check_shared(pairings[best].shared, best, "both", pairings[best].clash)
            reached.update(best)
        # Two panels may share only a few genes, and those count too if their names are sure.
        return [
            pairing.matched()
            for pair, pairing in pairings.items()
            if shares[pair] >= _TOO_FEW or (pairing.shared and not pairing.is_guessed)
        ]

    def _linked(self, pairs: list[Side]) -> tuple[int, dict[str, Rows]]:
        """How many genes there are, and for each table's rows the number of their gene."""
        from scipy.sparse import coo_array  # slow to load, and only `at_least` needs them
        from scipy.sparse.csgraph import connected_components

        ends = np.cumsum([len(table) for table in self._tables.values()])
        firsts = dict(zip(self._tables, [0, *ends], strict=False))
        edges = np.hstack(
            [[pair.rows[name] + firsts[name] for name in pair.rows] for pair in pairs]
        )
        graph = coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(ends[-1], ends[-1]))
        count, genes = connected_components(graph, directed=False)
        return count, dict(zip(self._tables, np.split(genes, ends[:-1]), strict=True))

    def _side_by_side(
        self, rows: dict[str, Rows], gene_of: dict[str, Rows], ids: Names | pd.Index, symbols: Names
    ) -> Joined:
        """The chosen rows of each table. Those that are left out are logged."""
        genes, statistics, effects = pd.Index(ids, name="gene_id"), {}, {}
        for name, table in self._tables.items():
            statistics[name] = at_rows(table["statistic"].to_numpy(float), rows[name])
            effects[name] = at_rows(table["effect"].to_numpy(float), rows[name])
            tested, used = self._tested[name].sum(), np.count_nonzero(rows[name] >= 0)
            for twins in self._twins[name]:
                gene_of[name][twins] = gene_of[name][twins[0]]
                used += len(twins) - 1 if twins[0] in rows[name] else 0
            lost = {"statistic": len(table) - tested, "match in another assay": tested - used}
            losses = [f"{count:,} with no {lack}" for lack, count in lost.items() if count]
            if text := " and ".join(losses):
                log.info(f"{self._sources[name]}: of {len(table):,} genes, {text} are left out.")
        frames = pd.DataFrame(statistics, genes), pd.DataFrame(effects, genes)
        return Joined(*frames, pd.Series(symbols, genes, dtype=str), rows, gene_of, self._twins)

    def _identities(self, shared: Side, assays: Collection[str]) -> tuple[Names, Names]:
        """Each shared row's ID and symbol. A table with real IDs rather than symbols gives both."""
        keys = [self._tables[name].index[shared.rows[name]].tolist() for name in assays]
        symbols = shared.facts["symbol"].to_numpy()
        options = [np.array(list(map(unversioned, names)), object) for names in keys]
        bare_ids = [split_names(names)[0] for names in keys]
        for names in bare_ids:
            listed = annotated_symbols(names, self._annotation)
            symbols = np.where(symbols == "", np.array(listed, object), symbols)
        if not all(np.array_equal(names, options[0]) for names in options):
            for k, names in enumerate(bare_ids):
                replaced = (np.array(labels_in(names), object) != "") & (symbols != "")
                real = np.where(replaced, symbols, np.array(names, object))
                options[k] = real if len(set(real)) == len(real) else options[k]

        def merit(ids: Names) -> tuple[int, int]:
            tables_with = {way.table for way in shared.namings if np.array_equal(way.names, ids)}
            return int(np.sum((ids != symbols) & (symbols != ""))), len(tables_with)

        genes = max(options, key=merit)
        # With nothing else to go by, a table that has no IDs gives the symbols.
        words = next((names for names in options if not are_ids(names.tolist())), genes)
        return genes, np.where(symbols == "", words if are_ids(genes.tolist()) else genes, symbols)

    def _share(self, shared: int, assays: Collection[str]) -> float:
        return shared / min(len(self._tables[name]) for name in assays)

    def _check_shared(
        self, shared: int, assays: Collection[str], where: str, clash: str = ""
    ) -> None:
        """Stop if these assays have too few genes in common, and warn if they have few."""
        if (share := self._share(shared, assays)) < _FEW:
            text = self._few_text(shared, {name: self._tables[name] for name in assays}, where)
            if share < _TOO_FEW:
                raise InputError(f"{clash} {text}".lstrip())
            log.warning("%s", text)

    def _few_text(self, shared: int, tables: Mapping[str, pd.DataFrame], where: str) -> str:
        """The message for tables that have only `shared` genes in common, with what may mend it."""
        sources, annotation = self._sources, self._annotation
        for name, table in tables.items():
            if are_peaks(rows := table.index[:200].tolist()):
                remedy = use_peaks(name)
                if annotation and not are_places(rows):
                    kind = setting("kind", "peaks", name)
                    remedy = f"They need {kind}, and columns chr, start and end or one of genes."
                first = listing(table.index, 3)
                return f"{sources[name]}: its rows are peaks ({first}), not genes. {remedy}"
        count = f"Only {shared:,} of {min(map(len, tables.values())):,} genes are in {where}"
        examples = "; ".join(
            f"{sources[name]} has {listing(tables[name].index, 3)}" for name in tables
        )
        if problem := species_problem(tables, sources, annotation):
            return f"{count}: {examples}. {problem}"
        remedies = ["Use one kind of gene name in all"]
        if not any((table["symbol"] != "").any() for table in tables.values()):
            remedies.append("add a symbol column")
        if tables.keys() - self._named:
            remedies.append(f"name the column that they share as {setting('gene_column')}")
        if any(unit_of(table.index.tolist()) != "row" for table in tables.values()):
            features = setting("features")
            remedies.append(f"give each protein's, site's or probe's gene with {features}")
        if annotation:
            pair = next(iter(annotation.symbols.items()), None)
            has = f"in which {' is '.join(pair)}" if pair else "which has no symbols"
            examples += f". {annotation.source}, {has}, doesn't link these names"
        else:
            key = setting("reference.annotation")
            remedies.append(f"give an annotation with both IDs and symbols ({key})")
        text = f"{count}: {examples}. {', or '.join(remedies)}."
        if all(str(table.index[0]).isdigit() for table in tables.values()):  # Entrez IDs don't tell
            text += f" For two species, give a table of orthologs as {setting('features')}."
        if shared:
            text += " If the names are alike, give whole tables, not only the significant genes."
        return text
