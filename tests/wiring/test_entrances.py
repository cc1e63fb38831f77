"""The workflow, the commands, `ssa.run` and `ssa.analyse`, side by side on simulated studies."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest

import ssa
from ssa import api
from ssa.cli import discover, expression, main
from ssa.cli.parser import build_parser
from ssa.output import read_tsv, tsv_bytes
from tests.messages import mentions
from tests.wiring.peak_study import ATAC, GENES, PEAKS, PLANTED, RNA, rows_of, write_inputs
from tests.workflow.running import run, write_config

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SAMPLES = pd.DataFrame(rows_of("rna", ["low", "none"])).drop(columns="assay")
CONDITIONS = {"treated": "low", "control": "none"}


def finished(index, responding, column):
    rng = np.random.default_rng(len(index))
    p = rng.random(len(index)) * np.where(responding, 1e-6, 1)
    return pd.DataFrame({"logFC": rng.normal(size=len(index)), column: p}, index)


def warnings_in(text):
    return re.findall(r"(?m)^warning: (.*)", text)


def test_all_four_give_the_same_table_and_the_same_warnings(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path)
    frames = {
        "rna": finished(GENES, np.arange(len(GENES)) < 60, "padj"),
        "atac": finished(PEAKS.index, PEAKS["owner"].isin(GENES[:60]), "PValue"),
    }
    for name, frame in frames.items():
        frame.to_csv(f"{name}.csv")
    kinds = {"rna": "table", "atac": "peaks"}
    assays = {name: {"kind": kind, "file": f"{name}.csv"} for name, kind in kinds.items()}
    config = write_config(tmp_path, reference={"annotation": "genes.tsv"}, assays=assays)

    run(config, "results/study/summary.tsv")
    table = (tmp_path / "results/study/groups/all/genes.tsv").read_bytes()
    expected = warnings_in((tmp_path / "results/study/warnings.txt").read_text())
    assert mentions(expected[0], "rna: rna.csv", "no raw p-values")
    assert mentions(expected[-1], "FDR", "p-values of rna, atac")

    result = ssa.run(config)
    assert (tsv_bytes(result.genes()), result.warnings) == (table, expected)

    genes = ssa.analyse(frames, kinds=kinds, annotation="genes.tsv")
    assert tsv_bytes(genes) == table
    assert genes.attrs["warnings"] == [
        text.replace("rna: rna.csv", "assay rna") for text in expected
    ]

    assert main(["discover", "rna.csv", "atac.csv", "--genes", "genes.tsv", "-o", "out.tsv"]) == 0
    assert (tmp_path / "out.tsv").read_bytes() == table
    assert warnings_in(capsys.readouterr().err) == [text.removeprefix("rna: ") for text in expected]


def test_each_flags_a_shallow_library_and_gives_counts_the_same_scores(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path)
    rna = RNA.assign(low1=RNA["low1"] // 100)
    rna.to_csv("rna.csv")
    pd.concat([SAMPLES.assign(assay=name) for name in ("rna", "atac")]).to_csv(
        "samples.csv", index=False
    )
    assays = {"rna": {"kind": "expression"}, "atac": {"kind": "peaks"}}
    config = write_config(
        tmp_path,
        samples="samples.csv",
        reference={"annotation": "genes.tsv"},
        assays={name: assay | {"counts": f"{name}.csv"} for name, assay in assays.items()},
        bound="calibrated",
        **CONDITIONS,
    )
    result = ssa.run(config)
    (flag,) = (text for text in result.warnings if text.startswith("rna: Sample low1 looks bad"))

    genes = ssa.analyse(
        {"rna": rna, "atac": ATAC},
        SAMPLES,
        kinds={"atac": "peaks"},
        annotation=pd.read_csv("genes.tsv", sep="\t"),
        bound="calibrated",
        **CONDITIONS,
    )
    assert (tsv_bytes(genes), genes.attrs["warnings"]) == (
        tsv_bytes(result.genes()),
        result.warnings,
    )
    assert set(genes["gene_id"][:20]) == set(GENES[PLANTED["low"]])

    words = "expression rna.csv --samples samples.csv --assay rna --treated low --control none"
    assert main([*words.split(), "-o", "out.tsv"]) == 0
    assert warnings_in(capsys.readouterr().err) == [flag.removeprefix("rna: ")]
    changes = read_tsv("out.tsv").set_index("gene_id")["log2_fold_change"]
    assert changes[genes["gene_id"]].tolist() == result.genes()["rna_effect"].tolist()


def test_peaks_given_as_genes_are_advised_in_each_entrance_s_own_words(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    frames = {"a": finished(GENES, False, "PValue"), "b": finished(PEAKS.index, False, "PValue")}
    with pytest.raises(ssa.InputError, match=r'`kinds=\{"b": "peaks"\}`.* in `annotation`'):
        ssa.analyse(frames)
    with pytest.raises(ssa.InputError, match=r"`kind: peaks`.* in `reference.annotation`"):
        ssa.run({"assays": {name: {"kind": "table", "file": f} for name, f in frames.items()}})
    for name, frame in frames.items():
        frame.to_csv(f"{name}.csv")
    assert main(["discover", "a.csv", "b.csv"]) == 2
    message = capsys.readouterr().err
    assert "--genes" in message and "kind" not in message


def test_advice_that_an_entrance_has_no_setting_for_says_where_it_is():
    table = finished(GENES, False, "PValue").assign(logFC=np.arange(len(GENES)))
    (text, *_) = ssa.analyse({"a": table, "b": table}, accept=["copies"]).attrs["warnings"]
    assert "`effect_column` (in a config for `ssa.run`)" in text


def test_each_name_that_an_entrance_advises_is_one_that_it_takes(capsys):
    assert set(api.ARGUMENTS.names.values()) == set(inspect.signature(ssa.analyse).parameters)
    for name, command in {"discover": discover, "expression": expression}.items():
        with pytest.raises(SystemExit):
            build_parser().parse_args([name, "--help"])
        assert set(command.ENTRANCE.names.values()) <= set(capsys.readouterr().out.split())
