"""`ssa.run`, on simulated studies."""

import hashlib
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure
from PIL import Image

import ssa
from ssa.output import read_json, read_tsv, tsv_bytes
from tests.messages import mentions, naming
from tests.wiring.peak_study import ATAC, GENES, PEAKS, PLANTED, RNA, rows_of
from tests.wiring.test_contrasts import write_study
from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import planned, run, write_config
from tests.workflow.two_tables import SHARED, two_tables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The inputs of two contrasts, of counts, peaks and finished tables."""
    return write_study(tmp_path_factory.mktemp("contrasts"), ["low", "high"]).parent


@pytest.fixture(scope="module")
def result(folder):
    return ssa.run(folder / "config.yaml")


def files_in(results):
    names = (file.relative_to(results) for file in results.rglob("*") if file.is_file())
    kept = (name for name in names if name.parts[0] not in ("work", "logs"))
    return {str(name): (results / name).read_bytes() for name in kept}


@pytest.mark.slow
def test_it_gives_the_workflow_s_files_and_tables(tmp_path):
    config = write_study(tmp_path, ["low", "high"])
    run(config)
    result = ssa.run(config)
    folders = [tmp_path / "mine", tmp_path / "results/study"]
    result.write(folders[0])
    ours, theirs = map(files_in, folders)
    assert ours.keys() == theirs.keys()
    assert [name for name in ours if ours[name] != theirs[name]] == ["provenance.json"]
    inputs = [read_json(folder / "provenance.json")["inputs"] for folder in folders]
    assert len({frozenset(entry["sha256"] for entry in entries) for entries in inputs}) == 1
    assert tsv_bytes(result.discoveries) == theirs["discoveries.tsv"]
    assert tsv_bytes(result.summary) == theirs["summary.tsv"]
    assert tsv_bytes(result.genes("high_vs_none")) == theirs["groups/high_vs_none/genes.tsv"]
    lines = theirs["warnings.txt"].decode().splitlines()
    assert [f"warning: {text}" for text in result.warnings] == lines != []


@pytest.mark.slow
def test_it_does_not_write_among_the_workflow_s_results(tmp_path):
    config = write_config(tmp_path, **two_tables(tmp_path))
    run(config, "results/study/groups/all/genes.tsv")
    with pytest.raises(ssa.InputError, match=naming("results/study", "workflow's results")):
        ssa.run(config).write(tmp_path / "results/study")


def test_editing_a_table_leaves_the_result_as_it_was(result):
    before = tsv_bytes(result.genes("high_vs_none"))
    edited = result.genes("high_vs_none")
    edited.loc[0, "q_value"] = 1
    assert tsv_bytes(result.genes("high_vs_none")) == before


def test_dataframes_stand_for_every_table_and_nothing_is_written(
    folder, result, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["samples"] = sheet = pd.read_csv(folder / "samples.tsv", sep="\t")
    sheet["file"] = [
        pd.read_csv(folder / file) if isinstance(file, str) else None for file in sheet["file"]
    ]
    config["reference"]["annotation"] = pd.read_csv(folder / "genes.tsv", sep="\t")
    config["assays"]["rna"]["counts"] = RNA
    labels = [f"peak_{k}" for k in range(len(PEAKS))]
    bed = PEAKS.assign(owner=labels).set_axis(range(4), axis=1).reset_index(drop=True)
    config["assays"]["atac"] |= {"counts": ATAC.set_axis(labels), "regions": bed}
    config["published"] = pd.DataFrame({"contrast": ["low vs none"], "gene": [GENES[0]]})
    with pytest.warns(UserWarning, match="p-values of protein"):
        from_frames = ssa.run(config)
    assert from_frames.discoveries.equals(result.discoveries)
    assert set(from_frames.genes("low_vs_none").query("discovered")["gene_id"]) >= set(
        GENES[PLANTED["low"]]
    )
    assert list(tmp_path.iterdir()) == []
    assert config["assays"]["rna"]["counts"] is RNA


def test_files_given_by_url_are_fetched_once_and_serve_the_workflow(archive, tmp_path):
    settings = two_tables(tmp_path)
    archive.files["/a.csv"] = (tmp_path / "a.csv").read_bytes()
    archive.files["/genes.tsv"] = b"gene_id\tsymbol\nSim0\tFirst\nSim1\tSecond\n"
    settings["assays"]["a"]["file"] = f"{archive.base}/a.csv"
    config = write_config(
        tmp_path, reference={"annotation": f"{archive.base}/genes.tsv"}, **settings
    )
    assert set(ssa.run(config).discoveries["symbol"]) >= {"First", "Second", *SHARED[2:]}
    archive.requests.clear()
    ssa.run(tmp_path)
    assert archive.requests == []
    assert not [rule for rule in planned(config) if rule.startswith("download")]


def test_a_second_write_leaves_nothing_of_the_first_and_records_the_bytes_that_were_read(tmp_path):
    settings = two_tables(tmp_path)
    read = hashlib.sha256((tmp_path / "a.csv").read_bytes()).hexdigest()
    result = ssa.run(write_config(tmp_path, **settings))
    (tmp_path / "a.csv").write_text("changed")
    result.write(tmp_path / "out")
    first = files_in(tmp_path / "out")
    for name in ("groups/old/genes.tsv", "groups/all/pca.png", "shared_genes.png", "notes.txt"):
        (tmp_path / "out" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "out" / name).touch()
    result.write(tmp_path / "out")
    assert files_in(tmp_path / "out") == first | {"notes.txt": b""}
    assert read_json(tmp_path / "out/provenance.json")["inputs"][0]["sha256"] == read
    assert read_tsv(tmp_path / "out/groups/all/genes.tsv")["q_value"].equals(
        result.genes()["q_value"]
    )


def test_no_input_is_written_over(tmp_path):
    (tmp_path / "published.tsv").write_text("gene\nSim1\n")
    result = ssa.run(write_config(tmp_path, published="published.tsv", **two_tables(tmp_path)))
    with pytest.raises(ssa.InputError, match=naming("published.tsv", "inputs", "another folder")):
        result.write(tmp_path)
    assert not (tmp_path / "groups").exists()


def test_studies_in_threads_keep_their_own_warnings():
    def flagged(depth):
        assays = {name: COUNTS | {"counts": RNA.assign(low1=RNA["low1"] // depth)} for name in "ab"}
        settings = {"treated": "low", "control": "none", "accept": ["copies"]}
        result = ssa.run({"samples": SHEET, "assays": assays, **settings})
        return any("looks bad" in text for text in result.warnings)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(flagged, [100, 1] * 2)) == [True, False] * 2


def test_a_figure_is_the_group_s_own_and_shows_in_a_notebook(result):
    drawing = result.figure("effects", "high_vs_none")
    assert isinstance(drawing, Figure)
    assert drawing.get_suptitle().startswith(f"high vs none\n{result.summary['discoveries'][1]} of")
    assert Image.open(io.BytesIO(drawing._repr_png_())).width > 500
    assert "share" in result.figure("shared_genes").get_suptitle()


def test_it_shows_its_answer_its_warnings_and_its_best_genes(result):
    for text in (repr(result), result._repr_html_()):
        assert mentions(text, "low and high", "with none", "p-values of protein")
        assert result.discoveries["symbol"][0] in text


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda result, _: result.genes(), "Name one: low_vs_none, high_vs_none"),
        (lambda result, _: result.genes("low_vs_non"), "Did you mean 'low_vs_none'"),
        (lambda result, _: result.figure("heat map", "low_vs_none"), "Did you mean 'heatmap'"),
        (lambda result, folder: result.write(folder / "rna.csv"), "is a file"),
        (lambda result, folder: result.write(folder / "rna.csv/x"), "can't be written"),
        (lambda result, _: result.write(None), "`write`.*folder.*None"),
    ],
)
def test_a_wrong_request(folder, result, ask, message):
    with pytest.raises(ssa.InputError, match=message):
        ask(result, folder)


SHEET = pd.DataFrame(rows_of("a", ["low", "none"]) + rows_of("b", ["low", "none"]))
COUNTS = {"kind": "expression", "counts": RNA}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 2}, "ssa.run: `alpha` must be below 1"),
        ({"aplha": 0.1}, "Did you mean 'alpha'"),
        ({"group_by": SHEET}, "no column 'a DataFrame'"),
        ({"treated": SHEET["condition"].unique()}, "`treated` and `control` are both 'none'"),
        ({"assays": {"a": RNA, "b": RNA}}, '`assays.a`.*a dict.*"counts": table'),
        ({"assays": {"a": COUNTS, "b": COUNTS | {"counts": RNA.to_numpy()}}}, "or a DataFrame"),
        ({"samples": SHEET.assign(file="", x="").rename(columns={"x": "file"})}, "both named"),
        ({"samples": "gone.tsv"}, "`samples`: there is no file .* the working directory"),
        ({"samples": SHEET.drop(columns="condition")}, "samples: .* no column 'condition'"),
        (
            {
                "samples": SHEET.assign(accession="SRR" + SHEET.index.astype(str)),
                "reference": {"build": "mm10"},
            },
            "`ssa run`",
        ),
        ({"assays": {"a": COUNTS, "b": COUNTS | {"counts": -RNA}}}, "assay b, line 1, .*negative"),
    ],
)
def test_bad_input(change, message):
    config = {"samples": SHEET, "treated": "low", "control": "none"}
    with pytest.raises(ssa.InputError, match=message):
        ssa.run(config | {"assays": {"a": COUNTS, "b": COUNTS}} | change)


@pytest.mark.parametrize(("config", "message"), [(EXAMPLE, "`ssa run`"), (RNA, "or a dict")])
def test_what_is_no_study_of_tables(config, message):
    with pytest.raises(ssa.InputError, match=message):
        ssa.run(config)


def test_a_run_loads_no_snakemake_matplotlib_or_pysam(tmp_path):
    config = write_config(tmp_path, **two_tables(tmp_path))
    code = f"import sys, ssa; print(ssa.run({str(config)!r}), *sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", code], text=True
    ).split()
    assert {"ssa.api", SHARED[0]} <= set(loaded)
    assert not {"snakemake", "matplotlib", "pysam"} & set(loaded)
