import gzip
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import ssa
from ssa.atomic import replacing
from ssa.cli.parser import STARTING_POINTS
from ssa.output import read_tsv
from tests.messages import mentions


@pytest.fixture
def scores(write):
    values = np.random.default_rng(0).normal(size=(500, 3))
    values[:12] += 4
    table = pd.DataFrame(values, columns=list("xyz")).add_prefix("sim", axis=0).rename_axis("gene")
    write("scores.csv", table.to_csv())
    return table.abs()


def test_discover_on_real_tables(data, command):
    folder = data / "rna_acetylation"
    files = folder / "rna.tsv", folder / "k9a.tsv"
    table = command("discover", *files, "--alpha", 0.2, "--bound", "product")
    assert len(table) == 12_949
    assert [(table["q_value"] <= alpha).sum() for alpha in (0.05, 0.1, 0.2)] == [1, 4, 29]
    assert table["discovered"].equals(table["q_value"] <= 0.2)
    assert table["gene_id"][0] == "TTN"


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--bound adaptive", {"bound": "adaptive"}),
        ("--rho 1e-4 --no-rank", {"rho": 1e-4, "rank": False}),
        ("--looseness 1 --looseness 2 --looseness 1", {"looseness": [1, 2, 1]}),
    ],
)
def test_discover_passes_its_options_on(command, scores, flags, options):
    table = command(
        "discover", *["scores.csv"] * 3, *f"--column x --column y --column z {flags}".split()
    )
    expected = ssa.discover(scores, **options).qvalues
    np.testing.assert_allclose(table["q_value"], expected[table["gene_id"]], rtol=1e-7)


def test_the_calibrated_bound_on_real_tables(data, command):
    tables = [data / f"rna_acetylation/{name}.tsv" for name in ("rna", "k9a")]
    assert "339 overlap" in command("discover", *tables, "--bound", "calibrated", "-o", "out.tsv")
    assert read_tsv("out.tsv")["discovered"].sum() >= 230


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_discover_with_the_calibrated_bound_and_a_direction(command, write):
    z = np.random.default_rng(0).normal(size=(2, 500))
    z[:, :150] += 4 * np.array([[1] * 150, [1] * 100 + [-1] * 50])
    tables = {
        name: pd.DataFrame({"logFC": row, "pvalue": 2 * ndtr(-abs(row))}).add_prefix("sim", axis=0)
        for name, row in zip("ab", z, strict=True)
    }
    files = [write(f"{name}.csv", table.to_csv()) for name, table in tables.items()]
    options = ["discover", *files, "--bound", "calibrated", "--direction", "opposite"]
    expected = ssa.analyse(tables, bound="calibrated", direction="opposite")
    pd.testing.assert_frame_equal(command(*options), expected, check_dtype=False, rtol=1e-6)
    assert 35 < expected["discovered"].sum() < 55
    assert mentions(command(*options, "-o", "out.tsv").splitlines(), "warning:", "p-values of a, b")


def test_discover_with_two_thresholds(command, scores):
    table = command(
        "discover", "scores.csv", "scores.csv", "--column=x", "--column=y", "--thresholds=two"
    )
    best = ssa.rectangles(scores["x"], scores["y"])[0].rejected
    assert set(table["gene_id"][table["discovered"]]) == set(scores.index[best]) != set()


def test_expression_agrees_with_edger_whatever_the_sheet_s_order(data, command, write):
    header, *rows = (data / "pasilla/samples.tsv").read_text().splitlines()
    write("sheet.tsv", "\n".join([header, *rows[::-1]]))
    options = "--samples sheet.tsv --treated treated --control untreated --covariate batch"
    table = command("expression", data / "pasilla/counts.tsv.gz", *options.split())
    edger = read_tsv(data / "pasilla/edger_batch.tsv.gz")
    assert table["gene_id"].tolist() == edger["gene_id"].tolist()
    for ours, theirs in {"z": "z", "log2_fold_change": "logFC", "log_cpm": "logCPM"}.items():
        assert (table[ours] - edger[theirs]).abs().median() < 0.01


def test_count(command, write):
    reads = [
        f"r{at}\t0\t1\t{at}\t{mapq}\t10M\t*\t0\t0\t*\t*"
        for at, mapq in [(95, 30), (150, 30), (150, 5), (500, 30)]
    ]
    write("a.sam", "\n".join(["@SQ\tSN:1\tLN:1000", *reads, ""]))
    write("genes.bed", "chr1\t100\t200\tsim\t0\t+\n")
    options = ["--window 0", "--window 300", "--window 0 --min-mapq 0", "--window 5 --anchor tss"]
    counts = [
        command("count", "a.sam", "--genes", "genes.bed", *flags.split())["count"][0]
        for flags in options
    ]
    assert counts == [2, 3, 3, 1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("discover scores.csv", "the only table"),
        ("discover scores.csv scores.csv --alpha 1", "--alpha must be"),
        ("discover scores.csv gone.csv --column x", "no file 'gone.csv'"),
        ("discover scores.csv scores.csv --column x --column y --column z", "Give --column once"),
        ("discover scores.csv scores.csv --bound calibrated --rho 0.1", "--rho doesn't apply"),
        ("discover scores.csv scores.csv --bound calibrated --no-rank", "--no-rank doesn't apply"),
        ("discover a b --bound calibrated --looseness 1 --looseness 2", "--looseness doesn't"),
        ("discover a b --bound calibrated --thresholds two", "the product bound"),
        ("discover a b --direction same --thresholds two", "direction at `any`"),
        ("discover a b c --direction opposite", "exactly two assays"),
        (
            "discover counts.tsv counts.tsv --column a --direction same",
            "counts.tsv: no column gives",
        ),
        (
            "expression counts.tsv --samples sheet.tsv --treated ko --control wt",
            "sample 'd' has no reads",
        ),
        (
            "expression counts.tsv --samples sheet.tsv --treated KO --control wt",
            "Did you mean 'ko'",
        ),
        ("count counts.tsv --genes sheet.tsv", "sheet.tsv"),
        ("samples GSM1", "not a series accession"),
    ],
)
@pytest.mark.usefixtures("scores")
def test_a_mistake_is_one_message_and_spares_the_output(command, write, arguments, message):
    write("counts.tsv", "gene\ta\tb\tc\td\nsim\t50\t60\t70\t0\n")
    write("sheet.tsv", "sample\tcondition\na\tko\nb\tko\nc\twt\nd\twt\n")
    earlier = write("out.tsv", "earlier")
    printed = command(*arguments.split(), "-o", "out.tsv", status=2)
    assert printed.count("error:") == 1
    assert message in printed
    assert earlier.read_text() == "earlier"


@pytest.mark.usefixtures("scores")
def test_an_input_is_never_the_output(command):
    with pytest.raises(SystemExit, match="2"):
        command("discover", "scores.csv", "scores.csv", "--column", "x", "-o", "./scores.csv")


DISCOVER = ["discover", "scores.csv", "scores.csv", "--column", "x", "--column", "y"]


@pytest.mark.usefixtures("scores")
def test_the_output_may_be_a_dash_a_link_or_gzip(command, write, tmp_path):
    expected = command(*DISCOVER)
    assert command(*DISCOVER, "-o", "-").equals(expected)
    (tmp_path / "link.tsv").symlink_to(write("kept/out.tsv", "earlier"))
    command(*DISCOVER, "-o", "link.tsv")
    assert (tmp_path / "link.tsv").is_symlink()
    assert pd.read_csv("kept/out.tsv", sep="\t").equals(expected)
    command(*DISCOVER, "-o", "out.tsv.gz")
    unpacked = gzip.decompress((tmp_path / "out.tsv.gz").read_bytes())
    assert unpacked == (tmp_path / "kept/out.tsv").read_bytes()
    assert "is a folder" in command(*DISCOVER, "-o", ".", status=2)


@pytest.mark.usefixtures("scores")
def test_a_pipe_is_written_to_and_not_replaced(command, tmp_path):
    os.mkfifo("pipe")
    with subprocess.Popen(["wc", "-l", "pipe"], stdout=subprocess.PIPE) as reader:
        try:
            command(*DISCOVER, "-o", "pipe")
            assert reader.communicate(timeout=30)[0].split()[0] == b"501"
        finally:
            reader.kill()
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.usefixtures("scores")
@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.slow
def test_a_redirected_table_that_does_not_fit_is_one_message(tmp_path, monkeypatch, unbuffered):
    """A limit on file size stands in for a full disk."""
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    limited = ["bash", "-c", 'ulimit -f 4; "$@" > out.tsv', "-", sys.executable, "-m", "ssa"]
    done = subprocess.run([*limited, *DISCOVER], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2
    assert mentions(done.stderr.splitlines()[-1], "error:", "output", "incomplete")


def test_a_failed_write_leaves_the_old_file_and_no_other(write, tmp_path):
    earlier = write("out.tsv", "earlier")
    with pytest.raises(ssa.InputError, match=r"out\.tsv.*No space"), replacing(earlier) as scratch:
        scratch.write_text("half")
        raise OSError(28, "No space left on device")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(earlier, "earlier")]


@pytest.mark.parametrize("start", sorted(set(STARTING_POINTS) - {"example", "macrophage"}))
def test_a_starter_needs_only_the_user_s_data(command, write, start):
    command("init", "my study", "--from", start)
    assert "already exists" in command("init", "my study", "--from", start, status=2)
    problems = command("run", "my study", status=2).splitlines()
    expected = "GSE and a number" if start == "geo" else "there is no file"
    assert all(expected in line or line.endswith("problems:") for line in problems)


@pytest.mark.parametrize(
    ("code", "unloaded"),
    [
        ("import ssa; ssa.discover", {"matplotlib", "pysam", "snakemake", "pandas"}),
        ("import ssa.cli; ssa.cli.build_parser().format_help()", {"numpy", "snakemake", "yaml"}),
    ],
)
def test_imports_stay_light(code, unloaded):
    listed = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    )
    assert unloaded.isdisjoint(listed.decode().split())
