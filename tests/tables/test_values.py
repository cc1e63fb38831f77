"""Tables of values in each tool's layout. The numbers are made up."""

import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from ssa.errors import InputError
from ssa.messages import collected
from ssa.tables.count_scale import check_count_scale
from ssa.tables.counts import read_counts
from ssa.tables.values import read_values, values_table

SAMPLES = ["ko_1", "wt_1"]
LAYOUTS = {
    "MaxQuant": """\
Protein IDs|Majority protein IDs|Gene names|Peptides ko_1|Q-value|Intensity|Intensity ko_1|\
Intensity wt_1|LFQ intensity ko_1|LFQ intensity wt_1|Only identified by site|Reverse|\
Potential contaminant|id
Q90001|Q90001|Sima|3|0|9|4|5|1500|2500||||0
CON__Q90009|CON__Q90009||3|0|9|4|5|7|7|||+|1
Q90002|Q90002|Simb|3|0|9|4|5|NaN|40.5||||2
Q90007|Q90007|Simx|3|0|9|4|5|7|7|+|||3
REV__Q90008|REV__Q90008||3|0|9|4|5|7|7||+||4
""",
    "MaxQuant through R": """\
Protein.IDs|Gene.names|LFQ.intensity.wt_1|LFQ.intensity.ko_1|Potential.contaminant
Q90001|Sima|2500|1500|
Q90009|Simx|7|7|+
Q90002|Simb|40.5|NA|
""",
    "FragPipe": """\
Protein|Protein ID|Entry Name|Gene|Protein Probability|ko_1 Spectral Count|ko_1 Intensity|\
wt_1 Intensity|ko_1 MaxLFQ Intensity|wt_1 MaxLFQ Intensity
sp_Q90001_A|Q90001|A_SIM|Sima|1.0|3|4|5|1500|2500
contam_sp_Q90009_X|Q90009|X_SIM|Simx|1.0|3|4|5|7|7
sp_Q90002_B|Q90002|B_SIM|Simb|0.99|3|4|5||40.5
""",
    "DIA-NN": """\
Protein.Group|Protein.Names|Genes|First.Protein.Description|D:\\runs\\wt_1.d|/runs/ko_1.mzML
Q90001|A_SIM|Sima|A simulated protein|2500|1500
cRAP-Q90009|X_SIM|Simx|Another one|7|7
Q90002|B_SIM|Simb|A third one|40.5|
""",
    "Spectronaut": """\
PG.ProteinGroups|Genes|[1] ko_1.raw.PG.Quantity|[2] wt_1.raw.PG.Quantity
Q90001|Sima|1500|2500
Q90002|Simb|Filtered|40.5
""",
}
EXPECTED = pd.DataFrame([[1500, 2500], [np.nan, 40.5]], ["Q90001", "Q90002"], SAMPLES)


def read(path, samples=SAMPLES):
    return read_values(values_table(path, samples), samples)


@pytest.mark.parametrize("tool", LAYOUTS)
def test_each_search_engine_s_table(write, tool):
    table = read(write("table.txt", LAYOUTS[tool].replace("|", "\t")))
    pd.testing.assert_frame_equal(table.values, EXPECTED, check_dtype=False)
    assert table.names["symbol"].tolist() == ["Sima", "Simb"]


def test_what_is_chosen_and_left_out_is_said(write):
    with collected() as said:
        read(write("table.txt", LAYOUTS["MaxQuant"]))
    assert "its columns 'LFQ intensity <sample>' are used" in said.notes[0]
    assert (
        "1 contaminants, 1 proteins identified only by a modified site, 1 decoys" in said.notes[1]
    )


def test_silac_s_summed_intensities_are_not_taken_for_the_samples(write):
    file = write(
        "t.csv", "Protein IDs,Ratio H/L ko_1,Intensity ko_1,Intensity wt_1\nQ90001,2,5,6\n"
    )
    with pytest.raises(InputError, match=r"is from SILAC.*'Ratio H/L ko_1', under `column`"):
        read(file)
    assert read(file, ["Ratio H/L ko_1"]).values.iat[0, 0] == 2


def test_maxquant_s_sites_are_named_by_protein_and_place(write):
    text = "Protein,Amino acid,Position,Intensity ko_1,Intensity wt_1,Intensity ko_1___1,id\n"
    table = read(write("sites.csv", text + "Q90001,S,12,5,6,1,0\nQ90001,T,40,7,8,1,1\n"))
    assert table.values["ko_1"].to_dict() == {"Q90001_S12": 5, "Q90001_T40": 7}


@pytest.mark.parametrize("corner", ["sample", ""])
def test_a_transposed_table_is_turned_with_a_note(write, corner):
    text = f"{corner},condition,Q90001,Q90002\nwt_1,wt,2500,40.5\nko_1,ko,1500,\nwt_2,wt,1,2\n"
    with collected() as said:
        table = read(write("table.csv", text))
    pd.testing.assert_frame_equal(table.values, EXPECTED, check_dtype=False)
    assert "has a row for each sample" in said.notes[0]


def test_an_h5ad_file_needs_anndata(write, monkeypatch):
    file, genes = write("data.h5ad", b"\x89HDF"), pd.DataFrame({"symbol": ["Sima", "Simb"]})
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(InputError, match=r"data.h5ad: .* needs the anndata package"):
        read(file)
    matrix = csr_array(EXPECTED.to_numpy().T)
    data = SimpleNamespace(X=matrix, obs_names=SAMPLES, var_names=EXPECTED.index, var=genes)
    monkeypatch.setitem(sys.modules, "anndata", SimpleNamespace(read_h5ad={file: data}.get))
    table = read(file)
    pd.testing.assert_frame_equal(table.values, EXPECTED, check_dtype=False)
    assert table.names["symbol"].tolist() == ["Sima", "Simb"]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,x\nb,1,2", "line 2, column 'wt_1': 'x' is not a number"),
        ("a,1,2\nb,Inf,2", "line 3, column 'ko_1': 'Inf' is no measurement"),
        ("a,0,2\nb,NA,2", "no value but 0 for sample 'ko_1'"),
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
