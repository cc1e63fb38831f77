import itertools
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix

from ssa.errors import InputError
from ssa.models.formula import name_of, terms_of
from ssa.nulls.null import Shuffling
from ssa.nulls.permutations import shuffles_of
from ssa.plan.formulas import parsed
from tests.messages import naming

CELLS = itertools.product("fm", ["10W", "2W", "SED"], "123")
SHEET = pd.DataFrame(CELLS, columns=["sex", "time", "plex"]).rename(lambda k: f"r{k:02}")
SHEET["weeks"] = SHEET["time"].map({"SED": "0", "2W": "2", "10W": "10"})
SHEET["animal"] = SHEET["sex"] + SHEET["plex"] + "x"
SHEET["rin"] = [f"{7 + k * k % 19 / 10:g}" for k in range(18)]


def design(text, test="", sheet=SHEET, known=SHEET):
    formula = parsed({"design": text}, test, {"time": "SED", "sex": "f"}, "here")["design"]
    formula = formula._replace(known={name: tuple(known[name].unique()) for name in known})
    return formula.design({name: row[list(formula.columns)] for name, row in sheet.iterrows()})


def projection(matrix):
    return matrix @ np.linalg.pinv(matrix)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("~ a * b + c", ["a", "b", "c", "a:b"]),
        ("0 + a/b", ["a", "a:b"]),
        ("~ -1 + a + ( 1 | `my id` ) + numeric(b)", ["(1|my id)", "a", "numeric(b)"]),
        ("~ (1|a:b) + a", ["(1|a:b)", "a"]),
        ("~(a + b + c)^2 - a:b - 1", ["a", "b", "c", "a:c", "b:c"]),
        ("~ as.factor(`my col`) + time.point", ["factor(my col)", "time.point"]),
        (
            "~ C(größe):log2( dose+0.5 ) + poly(x,2)",
            ["poly(x, 2)", "factor(größe):log2(dose + 0.5)"],
        ),
    ],
)
def test_operators_are_multiplied_out(text, terms):
    assert list(map(name_of, terms_of(text))) == terms


@pytest.mark.parametrize(
    "text",
    [
        *("~ a + open('{}', 'w')", "~ factor(open('{}', 'w'))", "~ a + {{open('{}', 'w')}}"),
        *("~ np.log(a)", "~ I(a**2)", "~ a[0]", "~ factor(a).b", "~ a + 2:b", "~ poly(a, 99)"),
        *("y ~ a", "~ a + (a|b)", "~ .", "~ 1", "~ a b", "~ (a + b", "~ (a + b)^99"),
        *("~ a*b*c*d*e*f*g*h", "~ a %in% b", "~ a - -b", "~ a:-b", "~ -b + a", "~ a * 1"),
        *("~ (1|a)", "~ a + (1|b) + (1|c)", "~ a * (1|b)", "~ a + (1|b/c)"),
    ],
)
def test_nothing_but_columns_operators_and_the_listed_functions_gets_through(tmp_path, text):
    with pytest.raises(InputError):
        terms_of(text.format(tmp_path / "ran"))
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("text", "test", "full", "null"),
    [
        ("~ sex + time", "", "sex + time", "sex"),
        ("~ factor(weeks) + rin", "weeks", "time + rin", "rin"),
        ("~ sex/factor(plex) + log2(weeks + 1)", "weeks", "animal + np.log2(weeks + 1)", "animal"),
        ("~ sex:rin + poly(weeks, 2)", "weeks", "sex:rin + time", "sex:rin"),
        ("~ sex * time", "", "sex * time", "sex + time"),
        ("~ sex * weeks", "", "sex * weeks", "sex + weeks"),
        ("~ animal + time + sex:time", "", "animal + sex:time", "animal + time"),
    ],
)
def test_the_two_models_are_those_that_the_formula_means(text, test, full, null):
    own, typed = design(text, test), SHEET.astype({"weeks": float, "rin": float})
    assert own.is_estimable
    for matrix, formula in [(own.matrix, full), (own.matrix[:, : -len(own.tested)], null)]:
        expected = projection(model_matrix(formula, typed).to_numpy(float))
        np.testing.assert_allclose(projection(matrix), expected, atol=1e-9)


def test_levels_are_shown_from_the_baseline_up_and_the_sheet_s_order_changes_no_number():
    own, turned = design("~ sex * time"), design("~ sex * time", known=SHEET[::-1])
    assert list(own.sizes) == [f"{sex}, {time}" for sex in "fm" for time in ("SED", "2W", "10W")]
    assert own.tested == ("m:2W", "m:10W")
    assert np.array_equal(own.matrix, turned.matrix)


@pytest.mark.parametrize(
    ("text", "sheet", "message"),
    [
        ("~ sex + animal + time", SHEET, naming("sex and animal", "confounded", "Drop sex")),
        ("~ animal + sex", SHEET, naming("sex and animal", "confounded", "add samples")),
        ("~ sex + sex:time", SHEET, "lacks the main effects"),
        ("~ sex * time", SHEET[3:], naming("no sample", "sex 'f'", "time '10W'")),
        (
            "~ time",
            SHEET[SHEET["time"] != "SED"],
            naming("no sample", "time is 'SED'", "`baseline`"),
        ),
        ("~ poly(weeks, 3)", SHEET, naming("too few", "weeks", "Add samples")),
    ],
)
def test_a_model_that_the_samples_can_t_support_is_refused(text, sheet, message):
    with pytest.raises(InputError, match=message):
        design(text, sheet=sheet)


def shuffled(*designs):
    return list(shuffles_of(dict(zip("xy", designs, strict=False)), Shuffling()).values())


@pytest.mark.parametrize(
    ("text", "rows", "ways"),
    [
        ("~ time", [0, 1, 3, 4, 6, 7], 14),  # 6! / (2! 2! 2! 3!), less the real one
        ("~ weeks", [0, 1, 3, 4, 6, 7], 89),  # 0, 2 and 10 have no symmetry
        ("~ plex", [0, 1, 2, 3, 4, 5], 44),  # 1, 2 and 3 can be turned around
        ("~ factor(plex) + time", [0, 1, 3, 4, 6, 7], 5),
        ("~ sex * time", range(18), 0),
    ],
)
def test_every_distinct_shuffle_is_drawn_once(text, rows, ways):
    (plan,) = shuffled(design(text, sheet=SHEET.iloc[list(rows)]))
    tests = {projection(each.matrix).round(8).__add__(0.0).tobytes() for each in plan.designs}
    assert len(plan.designs) == len(tests) == ways


def test_labels_stay_in_each_assay_s_strata_and_a_specimen_has_one_in_both():
    sheets = SHEET.drop(["r00", "r13"]), SHEET.drop("r05")
    designs = design("~ sex + time", sheet=sheets[0]), design("~ animal + time", sheet=sheets[1])
    plans = shuffled(*designs)
    assert [(len(plan.designs), plan.moves_with) for plan in plans] == [(100, ("x", "y"))] * 2
    for pair in zip(*(plan.designs for plan in plans), strict=True):
        labels = [pd.Series(each.levels, each.samples) for each in pair]
        for own, sheet, column in zip(labels, sheets, ["sex", "animal"], strict=True):
            cells = [Counter(zip(sheet[column], t, strict=True)) for t in (own, sheet["time"])]
            assert cells[0] == cells[1]
        shared = labels[0].index.intersection(labels[1].index)
        assert labels[0][shared].equals(labels[1][shared])
        assert pair[0].tested_columns[:, 1].tolist() == (labels[0] == "10W").tolist()


def test_a_number_makes_strata_only_if_its_values_repeat():
    assert len(set(design("~ weeks + sex").strata)) == 3
    assert len(set(design("~ rin + sex").strata)) == 1
