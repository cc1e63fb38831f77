"""Which samples of two assays are one specimen, by their noise, and whether their names agree.

A specimen's noise in one assay follows its noise in another, gene by gene. Other specimens' does
too, by chance, since genes move in blocks. So a pairing's correlations are judged against the
spread of all the others, and against the number of pairings that there were to choose from.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import stdtr

from ssa.checks.doubts import COPIED, MISLABELLED, UNDECLARED, Doubt, Objection
from ssa.checks.noise import FEWEST_ROWS, Noise, unit_rows
from ssa.errors import listing
from ssa.models.arrays import Floats, without_span
from ssa.models.design import Design
from ssa.nulls.permutations import specimens
from ssa.stops import stop

_CHANCE = 0.01
_FEWEST_DF = 3
_MOST_WEIGHT = 9  # of a gene that varies more than is typical, most likely between specimens
_COPY = 0.97  # a rank correlation
_OPPOSITE = 0.75  # of the best pairing's likeness; names at random reach a half
_LEAST_ALIGNMENT = 0.45
_MOST_NAMED = 12

Pairs = list[tuple[int, int]]  # a sample of the first assay, and one of the second


def check_copies(statistics: pd.DataFrame) -> list[Doubt]:
    """Stop if two assays rank even their weaker genes alike, as no response could make them."""
    doubts = []
    for first, second in combinations(map(str, statistics), 2):
        ranks = statistics[[first, second]].dropna().rank()
        weaker = ranks[ranks[first] <= ranks[first].median()]
        if len(ranks) >= FEWEST_ROWS and _in_same_order(weaker) and _in_same_order(ranks):
            doubts.append(_copied(first, second, "put the genes in the same order"))
    return doubts


def _in_same_order(ranks: pd.DataFrame) -> bool:
    """Whether its two columns agree as only copies would."""
    return bool(ranks.nunique().min() > 1 and ranks.iloc[:, 0].corr(ranks.iloc[:, 1]) > _COPY)


def _copied(first: str, second: str, sign: str) -> Doubt:
    stop(
        "copies",
        f"{first} and {second} {sign}, so they seem to be the same data, and a gene in both has "
        "been seen only once.",
        "Give each its own file, and its own columns.",
    )
    return COPIED


def check_names(designs: Sequence[Design]) -> list[Doubt]:
    """A doubt if one sample has two labels, as it can once the sheet's stop has been accepted."""
    labels: dict[tuple[str, str], tuple[int, str]] = {}
    for design in designs:
        for sample, code, level in zip(design.samples, design.codes, design.levels, strict=True):
            first_code, first_level = labels.setdefault((design.term, sample), (code, level))
            if first_code != code and first_level != level:
                return [MISLABELLED]
    return []


def check_specimens(assays: Mapping[str, Noise]) -> tuple[list[Doubt], list[Objection]]:
    """Compare each two assays' samples. The rows of every assay must be the same genes."""
    doubts, objections = [], []
    for (name, noise), (other, other_noise) in combinations(assays.items(), 2):
        both = noise.varies & other_noise.varies
        if np.count_nonzero(both) < FEWEST_ROWS or min(noise.df, other_noise.df) < _FEWEST_DF:
            continue
        likeness = _Likeness(noise.rows(both), other_noise.rows(both))
        if likeness.is_copy():
            doubts.append(_copied(name, other, "have the same noise"))
        elif pairs := likeness.mixed_up():
            problem = (
                f"Samples seem to be mixed up between {name} and {other}. By their noise, these "
                f"are one specimen: {likeness.in_words(pairs, name, other)}."
            )
            remedy = "Check the sheet and the tables' columns against your records."
            objections.append(Objection(MISLABELLED, problem, remedy))
        elif pairs := likeness.undeclared():
            problem = (
                f"{name} and {other} seem to share specimens under different names, and their "
                "shared noise can then pass for a response. By that noise, these match: "
                f"{likeness.in_words(pairs, name, other)}."
            )
            remedy = "Give each specimen one name in both, with the table's header as its `column`."
            is_harmless = _move_together(noise.design, other_noise.design, pairs)
            stop_name = "" if is_harmless else "labels"
            objections.append(Objection(UNDECLARED, problem, remedy, stop_name))
    return doubts, objections


def _move_together(first: Design, second: Design, pairs: Pairs) -> bool:
    """Whether each pair gets one value from a decoy all the same, as rna_1 and chip_1 do."""
    firsts, seconds = specimens(first), specimens(second)
    if len(firsts) != len(seconds) or not set(firsts).isdisjoint(seconds):
        return False
    partners = dict(zip(sorted(firsts), sorted(seconds), strict=True))
    return all(partners[firsts[k]] == seconds[j] for k, j in pairs)


def _fingerprints(noise: Noise) -> tuple[Floats, Floats]:
    """The weighted residuals, and a matrix that whitens them so that no batch or outlier leads."""
    weights = np.minimum(noise.squares / noise.df / noise.typical, _MOST_WEIGHT)
    rows = unit_rows(noise.residuals)
    rows *= np.sqrt(weights)[:, None]
    rows -= rows.mean(axis=0)
    squares, axes = np.linalg.eigh(rows.T @ rows)
    has_noise = squares > 1e-12 * squares[-1]
    scaled = axes[:, has_noise] / squares[has_noise] ** 0.25
    return rows, scaled @ scaled.T


class _Likeness:
    """The correlation of each sample's noise in one assay with each sample's in another."""

    def __init__(self, first: Noise, second: Noise) -> None:
        self._first, self._second = first, second
        first_rows, first_whitening = _fingerprints(first)
        second_rows, second_whitening = _fingerprints(second)
        self._correlations = first_whitening @ (first_rows.T @ second_rows) @ second_whitening
        places = {name: k for k, name in enumerate(second.design.samples)}
        samples = enumerate(first.design.samples)
        self._namesakes = [(k, places[name]) for k, name in samples if name in places]

    def in_words(self, pairs: Pairs, first: str, second: str) -> str:
        firsts, seconds = self._first.design.samples, self._second.design.samples
        texts = [f"{firsts[k]} in {first} with {seconds[j]} in {second}" for k, j in pairs]
        return listing(texts, _MOST_NAMED)

    def is_copy(self) -> bool:
        """Two treatments that are set against one control are copies at one level alone."""
        return len(self._copies) > 1 and all(self._copies.values())

    @cached_property
    def _copies(self) -> dict[int, Pairs]:
        """By replicated level: its best pairing, if the two best pairs differ alike in both."""
        by_level = defaultdict(list)
        pairs = zip(*_best_pairing(self._correlations), strict=True)
        for pair in sorted(pairs, key=lambda pair: -self._correlations[pair]):
            by_level[self._first.design.codes[pair[0]]].append(pair)
        return {
            code: pairs if self._differ_alike(*pairs[:2]) else []
            for code, pairs in by_level.items()
            if len(pairs) > 1
        }

    def _differ_alike(self, one: tuple[int, int], other: tuple[int, int]) -> bool:
        first = self._first.logs[:, one[0]] - self._first.logs[:, other[0]]
        second = self._second.logs[:, one[1]] - self._second.logs[:, other[1]]
        return _in_same_order(pd.DataFrame({"first": first, "second": second}).rank())

    def mixed_up(self) -> Pairs:
        """Among the names that are in both, the exchanges that fit far better than the names do."""
        count = len(self._namesakes)
        if count <= _FEWEST_DF:
            return []
        rows, columns = map(np.array, zip(*self._namesakes, strict=True))
        square = self._correlations[np.ix_(rows, columns)]
        # A gene's noise may be opposite in the two, as in RNA and a ratio to it.
        if -np.trace(square) > _OPPOSITE * square[_best_pairing(square)].sum():
            square = -square
        partners = _best_pairing(square)[1]
        spread, df = self._asymmetry(list(zip(rows, columns[partners], strict=True)))
        pairs = []
        for cycle in _cycles(partners.tolist()):
            gain = np.sum(square[cycle, partners[cycle]] - square[cycle, cycle])
            ways = math.perm(count, len(cycle)) // len(cycle)
            if _beyond_chance(gain / math.sqrt(2 * len(cycle)), spread, df, ways):
                pairs += [(rows[k], columns[partners[k]]) for k in cycle]
        return pairs

    def undeclared(self) -> Pairs:
        """Samples with like labels and unlike names, if they match too well for chance."""
        if copies := sorted(pair for pairs in self._copies.values() for pair in pairs):
            return [] if self._namesakes else copies
        named = self._pattern(self._namesakes)
        left = _without(self._correlations, named)
        pairs, ways = self._best_unnamed(left)
        pattern = _without(self._pattern(pairs), named)
        if (length := np.linalg.norm(pattern)) < 1e-6:
            return []
        df = self._first.df * self._second.df - 2
        spreads = [(float(np.linalg.norm(_without(left, pattern))) / math.sqrt(df), df)]
        if not self._namesakes:
            spreads.append(self._asymmetry(pairs))
        size = np.sum(left * pattern) / length
        if not any(_beyond_chance(size, spread, df, ways) for spread, df in spreads):
            return []
        if self._alignment(self._pattern(pairs)) < _LEAST_ALIGNMENT:
            return []
        usual = np.median([left[pair] for pair in pairs])
        return [pair for pair in pairs if left[pair] > usual / 2]

    def _alignment(self, pattern: Floats) -> float:
        """How well the pairs fit every direction of the noise, from 0 to 1.

        Two cohorts share a few strong factors, such as sex or an animal's two samples, and those
        let any sample find a likely partner. One specimen is alike in the weak directions too.
        """
        left, _, right = np.linalg.svd(self._correlations)
        directions = min(self._first.df, self._second.df)
        return float(np.sum(left[:, :directions] @ right[:directions] * pattern) / directions)

    def _best_unnamed(self, correlations: Floats) -> tuple[Pairs, int]:
        """The best pairing within each label, and how many there are."""
        first, second = self._first.design, self._second.design
        pairs, ways = [], 1
        for code in Counter(first.codes):
            rows, columns = _unshared(first, second, code), _unshared(second, first, code)
            best = _best_pairing(correlations[np.ix_(rows, columns)])
            pairs += [(rows[k], columns[other]) for k, other in zip(*best, strict=True)]
            ways *= math.perm(max(len(rows), len(columns)), min(len(rows), len(columns)))
        return sorted(pairs), ways

    def _pattern(self, pairs: Pairs) -> Floats:
        """What the correlations of residuals look like if these pairs are each one specimen."""
        paired = np.zeros(self._correlations.shape)
        for pair in pairs:
            paired[pair] = 1
        return without_span(without_span(paired.T, self._first.span).T, self._second.span)

    def _asymmetry(self, pairs: Pairs) -> tuple[float, int]:
        """The spread of chance correlations, and its degrees of freedom.

        If the pairs are right, a batch that both assays see makes a correlation of one specimen
        with another equal to its mirror image, so only chance parts the two.
        """
        rows, columns = map(list, zip(*pairs, strict=True))
        square = _without(self._correlations, self._pattern(pairs))[np.ix_(rows, columns)]
        free = min(self._first.df, self._second.df, len(pairs))
        df = max(math.comb(free, 2), 1)
        return float(np.linalg.norm(square - square.T)) / 2 / math.sqrt(df), df


def _unshared(design: Design, other: Design, code: int) -> list[int]:
    """The design's samples that have this label, and whose names the other design lacks."""
    shared = set(other.samples)
    labelled = enumerate(specimens(design))
    return [k for k, (label, name) in labelled if label == code and name not in shared]


def _best_pairing(likeness: Floats) -> tuple[np.ndarray, np.ndarray]:
    from scipy.optimize import linear_sum_assignment  # slow to load, and tables never need it

    return linear_sum_assignment(likeness, maximize=True)


def _without(values: Floats, pattern: Floats) -> Floats:
    """The values, less the multiple of the pattern that fits them best."""
    if not pattern.any():
        return values
    return values - pattern * np.sum(values * pattern) / np.sum(pattern**2)


def _beyond_chance(size: float, spread: float, df: int, ways: int) -> bool:
    chance = stdtr(df, -size / max(spread, 1e-9))
    return bool(chance == 0 or math.log(chance) + math.log(ways) < math.log(_CHANCE))


def _cycles(partners: list[int]) -> Iterator[list[int]]:
    """The cycles of a permutation that move anything."""
    seen: set[int] = set()
    for start in range(len(partners)):
        cycle, k = [], start
        while k not in seen:
            seen.add(k)
            cycle.append(k)
            k = partners[k]
        if len(cycle) > 1:
            yield cycle
