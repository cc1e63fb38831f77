"""The second worked example, as the manual has it, on MoTrPAC's data."""

import shlex
import shutil

import pytest

from ssa.output import read_tsv
from tests.workflow.manual import blocks
from tests.workflow.running import SSA, call

EXAMPLE = ("docs/tutorial.md", "RNA and protein in trained rats")


@pytest.mark.slow
def test_it_prints_what_the_manual_quotes(data, tmp_path):
    for file in (data / "rat_muscle").iterdir():
        shutil.copyfile(file, tmp_path / file.name)
    script = [f'ssa() {{ {shlex.join(SSA)} "$@"; }}', *blocks("sh", *EXAMPLE)]
    printed = call("bash", "-euc", "\n".join(script), cwd=tmp_path)
    assert "warning" not in printed
    quotes = blocks("text", *EXAMPLE)
    assert quotes
    for quoted in quotes:
        assert quoted in printed
    sets = read_tsv(tmp_path / "results/training/enrichment.tsv")
    best = sets.query("direction == 'up'").iloc[0]
    assert best["gene_set"] == "GOCC_MITOCHONDRION"
    assert (best["overlap"], best["genes_in_set"]) == (121, 952)
