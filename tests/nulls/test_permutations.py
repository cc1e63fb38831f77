from types import SimpleNamespace

import numpy as np
import pytest

from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.nulls.shuffles import SHUFFLES
from tests.designs import two_conditions


def design(names, batches=None):
    """Capital letters are treated specimens."""
    conditions = {name: "ko" if name.isupper() else "wt" for name in names}
    return two_conditions(conditions, "ko", {"batch": list(batches)} if batches else {})


def planned(*designs, most=100, seed=1):
    plans = shuffles_of(dict(zip("xyz", designs, strict=False)), Shuffling(most, seed))
    return [
        SimpleNamespace(**plan._asdict(), labels=labels_of(plan, own))
        for plan, own in zip(plans.values(), designs, strict=True)
    ]


def labels_of(plan, own):
    """Shuffles by samples. Each is a whole design, with the real covariates."""
    for each in plan.designs:
        assert each.treated.tolist() == [level == "ko" for level in each.levels]
        assert np.array_equal(each.covariates, own.covariates)
    return np.array([each.treated for each in plan.designs], bool).reshape(-1, len(own.samples))


def by_name(compared, plan):
    return dict(zip(compared.samples, plan.labels.T.tolist(), strict=True))


@pytest.mark.parametrize(
    ("names", "batches", "ways"),
    [
        ("Aa", None, 0),
        ("ABab", None, 2),
        ("ABCabc", None, 9),
        ("ABabcd", None, 14),
        ("ABCDabcd", "12341234", 7),
        ("ABCDEFabcdef", None, 100),
        ("ABCDEFabcdef", "111122111222", 100),
    ],
)
def test_each_shuffle_is_a_new_split_that_keeps_each_stratum_s_numbers(names, batches, ways):
    (plan,) = planned(design(names, batches))
    every = np.vstack([[name.isupper() for name in names], plan.labels])
    assert len({(row ^ row[0]).tobytes() for row in every}) == len(every) == ways + 1
    strata = np.array(list(batches or "1" * len(names)))
    for stratum in set(strata):
        assert len(set(every[:, strata == stratum].sum(axis=1))) == 1


def test_shuffles_are_plain_and_not_only_the_balanced_ones():
    kept = [
        planned(design("ABCDabcd"), most=19, seed=seed)[0].labels[:, :4].sum(axis=1)
        for seed in range(30)
    ]
    assert np.mean(np.array(kept) == 2) == pytest.approx(18 / 34, abs=0.05)


def test_they_follow_the_seed_and_the_limit_and_not_the_sheet_s_order():
    forward, backward = design("ABCDEabcde"), design("edcbaEDCBA")
    first = by_name(forward, planned(forward)[0])
    assert first == by_name(backward, planned(backward)[0])
    assert first != by_name(forward, planned(forward, seed=2)[0])
    assert [len(planned(forward, most=most)[0].labels) for most in (0, 6, 8)] == [0, 0, 8]


@pytest.mark.parametrize(
    ("designs", "least"),
    [
        ([design("ABCabc"), design("cbaCBA")], 9),
        ([design("ABCDabcd"), design("ABCabc")], 9),
        ([design("ABCabc"), design("ABDabd")], 7),
        ([design("ABCabc"), design("DEFabc")], 7),
        ([design("ABCDEFGHIJabcdefghij"), design("ABCDEFGHIJabcdefghij", "0123456789" * 2)], 19),
        ([design("ABCDabcd"), design("EFGHefgh"), design("CDEFcdef")], 19),
    ],
)
def test_a_specimen_has_one_label_in_all_of_its_assays(designs, least):
    labels, plans = {}, planned(*designs)
    for compared, plan in zip(designs, plans, strict=True):
        assert len(plan.labels) == len(plans[0].labels) >= least
        assert (len(plan.moves_with), plan.parted_from) == (len(designs), ())
        assert set(plan.labels.sum(axis=1)) == {len(compared.samples) // 2}
        for name, own in by_name(compared, plan).items():
            assert labels.setdefault(name, own) == own


def test_assays_of_one_design_get_like_shuffles_whatever_their_samples_are_called():
    first, second, larger = planned(design("ABCabc"), design("DEFdef"), design("GHIJKghijk"))
    assert first.labels.tolist() == second.labels.tolist()
    assert (first.moves_with, len(larger.labels)) == (("x",), 9)


def test_shared_specimens_that_cannot_move_together_are_noted():
    crossed = planned(design("ABCDabcd", "12341234"), design("ABCDabcd", "12342341"))
    assert [(len(plan.labels), plan.parted_from) for plan in crossed] == [(7, ("y",)), (7, ("x",))]
    uneven = planned(design("ABCabc"), design("ABab"))
    assert [(len(plan.labels), plan.parted_from) for plan in uneven] == [(9, ("y",)), (2, ("x",))]


def test_the_methods_name_the_strata_of_two_conditions_with_a_covariate():
    conditions = {f"s{k}": ("control", "treated")[k % 2] for k in range(8)}
    paired = two_conditions(conditions, "treated", {"donor": [k // 2 for k in range(8)]})
    assert "strata" in SHUFFLES.source(7, paired)
    assert "strata" not in SHUFFLES.source(7, two_conditions(conditions, "treated"))
