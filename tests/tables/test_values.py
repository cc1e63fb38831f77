"""Tables of values in each shape. The numbers are made up."""

import numpy as np
import pandas as pd
import pytest

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.count_scale import check_count_scale
from ssa.tables.counts import read_counts
from ssa.tables.values import read_values, values_table
from tests.messages import mentions, naming

SAMPLES = ["ko_1", "wt_1"]
EXPECTED = pd.DataFrame([[1500, 2500], [np.nan, 40.5]], ["Q90001", "Q90002"], SAMPLES)


def read(path, samples=SAMPLES):
    return read_values(values_table(path, samples), samples)


@pytest.mark.parametrize("corner", ["sample", ""])
def test_a_transposed_table_is_turned_with_a_note(write, corner):
    text = f"{corner},condition,Q90001,Q90002\nwt_1,wt,2500,40.5\nko_1,ko,1500,\nwt_2,wt,1,2\n"
    with collected() as said:
        table = read(write("table.csv", text))
    pd.testing.assert_frame_equal(table.values, EXPECTED, check_dtype=False)
    assert mentions(said.notes, "table.csv", "features")


def test_samples_may_be_named_far_to_the_right(write):
    text = "plate,slide,type,SampleId,Q90001,Q90002\nP,S,a,wt_1,2500,40.5\nP,S,a,ko_1,1500,\n"
    pd.testing.assert_frame_equal(read(write("t.csv", text)).values, EXPECTED, check_dtype=False)


LONG = """sample,protein,score,area
ko_1,Q90001,9,1500
wt_1,Q90001,8,2500
ko_1,Q90002,7,NA
wt_1,Q90002,6,40.5
"""


def test_a_long_table_with_two_measures_opens_once_one_is_named(write):
    with pytest.raises(InputError, match=naming("long.csv", "score, area", "`value`")):
        read(write("long.csv", LONG))
    table = read(write("long.csv", LONG.replace("area", "value")))
    pd.testing.assert_frame_equal(table.values, EXPECTED, check_dtype=False)


def test_a_long_table_with_a_sample_measured_twice_names_the_line(write):
    text = LONG.replace("area", "value") + "ko_1,Q90001,5,1600\n"
    with pytest.raises(InputError, match=naming("long.csv", "line 6", "ko_1, Q90001", "one row")):
        read(write("long.csv", text))


def test_chromosomes_are_not_samples_that_the_sheet_gives_by_number(write):
    rows = "".join(f"{4 + k % 2},{k + 1}00,{k + 1}50,0.{k},0.5\n" for k in range(8))
    table = values_table(write("t.csv", f"chr,start,end,a,b\n{rows}"), ["4", "5"])
    assert table.header == ["chr", "start", "end", "a", "b"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,x\nb,1,2", "line 2, column 'wt_1': 'x'"),
        ("a,1,2\nb,Inf,2", "line 3, column 'ko_1': .*'Inf'.*NA"),
        ("a,0,2\nb,NA,2", "column 2 .* 0 .*'ko_1'.*sheet"),
    ],
)
def test_a_bad_cell_is_named(write, rows, message):
    with pytest.raises(InputError, match=message):
        read(write("table.csv", f"id,ko_1,wt_1\n{rows}\n"))


@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize(
    "scale",
    [lambda x: x + 33, lambda x: x, lambda x: 1 / (1 + 2**x), lambda x: (2 ** (x + 25)).round()],
    ids=["log intensities", "log ratios", "betas", "intensities"],
)
def test_continuous_values_given_as_counts_stop_the_run(tmp_path, scale, gaps):
    rng = np.random.default_rng(0)
    table = scale(pd.DataFrame(rng.normal(0, 2, (120, 2)), columns=SAMPLES).rename("g{}".format))
    table.mask(rng.random(table.shape) < gaps).to_csv(tmp_path / "table.csv")
    with pytest.raises(InputError, match="`kind: continuous`") as refusal:
        check_count_scale(read_counts(tmp_path / "table.csv", SAMPLES).values, "table.csv")
    assert "rite 0" not in str(refusal.value)
