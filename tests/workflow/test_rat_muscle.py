"""The second worked example, as the manual has it, on MoTrPAC's objects as R rebuilds them."""

import shlex
from pathlib import Path

import pytest

from ssa.output import read_tsv
from tests.messages import mentions
from tests.workflow.manual import blocks
from tests.workflow.running import SSA, call

EXAMPLE = ("docs/tutorial.md", "RNA and protein in trained rats")


@pytest.mark.slow
@pytest.mark.tools("Rscript")
def test_it_prints_what_the_manual_quotes(data, tmp_path):
    call("Rscript", Path(__file__).with_name("rat_muscle.R"), data / "rat_muscle", cwd=tmp_path)
    script = [f'ssa() {{ {shlex.join(SSA)} "$@"; }}', *blocks("sh", *EXAMPLE)]
    printed = call("bash", "-euc", "\n".join(script), cwd=tmp_path)
    results = tmp_path / "results/training"
    warnings = (results / "warnings.txt").read_text().splitlines()
    assert [mentions(line, "neither '8W' nor 'SED'") for line in warnings] == [True, True]
    assert mentions((results / "report.html").read_text(), "named by their pid")
    quotes = blocks("text", *EXAMPLE)
    assert quotes
    for quoted in quotes:
        assert quoted in printed
    sets = read_tsv(results / "enrichment.tsv")
    best = sets.query("direction == 'up'").iloc[0]
    assert best["gene_set"] == "GOCC_MITOCHONDRION"
    assert (best["overlap"], best["genes_in_set"]) == (121, 952)
