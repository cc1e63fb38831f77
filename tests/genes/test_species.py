"""Tables that name the genes of two species. The names are made up, in each species' style."""

import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.genes.joining import Joiner
from tests.messages import mentions, naming

NUMBERS = range(9_000_000, 9_000_100)
HUMAN, MOUSE, RAT = ([f"ENS{code}G{k:011d}" for k in NUMBERS] for code in ("", "MUS", "RNO"))
UPPER, TITLE = [f"SIM{k}X" for k in range(100)], [f"Sim{k}x" for k in range(100)]


def joiner(*tables):
    frames = {
        name: pd.DataFrame({"symbol": symbols, "effect": 1.0, "statistic": np.arange(100.0)}, ids)
        for name, (ids, symbols) in zip("abc", tables, strict=False)
    }
    return Joiner(frames, {name: f"{name}.tsv" for name in frames})


@pytest.mark.parametrize(
    ("first", "second", "signs"),
    [
        ((HUMAN, ""), (MOUSE, ""), ["a.tsv has human", "b.tsv has mouse", MOUSE[0]]),
        ((RAT, TITLE), (HUMAN, UPPER), ["a.tsv has rat", "b.tsv has human"]),
        ((UPPER, ""), (TITLE, ""), ["SIM0X in a.tsv", "Sim0x in b.tsv"]),
        ((HUMAN, UPPER), (TITLE, ""), ["SIM0X in a.tsv", "Sim0x in b.tsv"]),
        ((TITLE, ""), (HUMAN, ""), ["b.tsv has human", "rodent", "Sim0x"]),
        ((MOUSE, ""), (UPPER, ""), ["a.tsv has mouse", "human", "SIM0X"]),
    ],
)
def test_the_error_names_the_species_and_the_remedy(first, second, signs):
    message = naming("0 of 100", "different species", "orthologs", "`features`", *signs)
    with pytest.raises(InputError, match=message):
        joiner(first, second).in_all()


def test_one_table_of_another_species_stops_a_study_that_could_do_without_it():
    with pytest.raises(InputError, match=naming("different species", "c.tsv has mouse")):
        joiner((HUMAN, ""), (HUMAN, ""), (MOUSE, "")).in_enough(2)


@pytest.mark.parametrize(
    ("first", "second"),
    [(HUMAN, UPPER), (MOUSE, TITLE), (MOUSE, [f"P{k:05d}" for k in range(100)])],
)
def test_other_kinds_of_name_are_not_taken_for_another_species(first, second):
    with pytest.raises(InputError, match="0 of 100") as error:
        joiner((first, ""), (second, "")).in_all()
    assert not mentions(str(error.value), "different species")


def test_species_that_share_their_symbols_are_matched_by_those():
    assert sorted(joiner((MOUSE, TITLE), (RAT, TITLE)).in_all().symbols) == sorted(TITLE)
