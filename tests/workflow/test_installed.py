"""ssa as a user gets it: installed in a new environment, away from the checkout."""

import os
import re
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

from ssa.output import read_tsv
from ssa.report import citations
from tests.cells.studies import dealt_out, logged
from tests.conftest import ROOT
from tests.workflow import conda_standin
from tests.workflow.manual import blocks
from tests.workflow.running import ALIGNERS, call
from tests.workflow.simulated_reads import WINDOW
from tests.workflow.user_files import (
    GENES,
    RESPONDING,
    RESPONDING_IN_SERIES,
    SAMPLES,
    SERIES,
    publish_series,
    write_user_files,
)

pytestmark = [pytest.mark.slow, pytest.mark.tools("git", *ALIGNERS)]

RECIPES = "docs/recipes.md"
FROM_FILES = ["RNA with ATAC", "RNA with protein", "A time course", "Finished tables"]
FROM_FILES += ["Another cohort or species", "Two traits' GWAS"]


def test_the_readme_and_the_recipes_from_a_wheel_and_a_study_from_a_git_url(archive, tmp_path):
    programs, home = tmp_path / "environment/bin", tmp_path / "my studies"
    home.mkdir()
    environment = conda_standin.install(tmp_path / "conda")
    environment["PATH"] = f"{programs}{os.pathsep}{environment['PATH']}"
    environment.pop("PYTHONPATH", None)

    def shell(*commands):
        return call("bash", "-euc", "\n".join(commands), cwd=home, env=environment)

    call(sys.executable, "-m", "venv", programs.parent)
    # This builds the wheel by way of the sdist.
    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
    pip, pins = [programs / "pip", "--quiet"], ROOT / "envs/requirements.txt"
    (wheel,) = tmp_path.glob("*.whl")
    # The extras come later, so that they can't supply what the plain install lacks.
    call(*pip, "install", "-c", pins, wheel, env=environment)

    headings = re.findall(r"(?m)^## (.*)", (ROOT / RECIPES).read_text())
    in_order = [*FROM_FILES[:4], "Single cells", *FROM_FILES[4:], "GEO", "A cluster", "Python"]
    assert headings == in_order
    follow_the_recipes_for_files(shell, home)
    make_snakemake_s_report(shell, home)
    run_single_stages(shell, home)
    follow_the_recipe_for_geo(shell, home, archive)
    plan_the_recipe_for_a_cluster(shell, home)
    (code,) = blocks("python", RECIPES)
    assert "SIMG" in call("python", "-c", code, cwd=home, env=environment)
    assert_finds(RESPONDING, home / "from-python/discoveries.tsv")

    shell("ssa init example --from example", "ssa init real --from macrophage")
    assert "simulate_example" in shell("ssa run example/config.yaml -n")

    call(*pip, "install", "-c", pins, f"{wheel}[cells,r]", env=environment)
    write_cells(home / "cells.h5ad")
    shell(*blocks("bash", RECIPES, "Single cells"))
    assert_finds(RESPONDING, home / "cell-types/results/cell-types/discoveries.tsv")

    call(*pip, "uninstall", "--yes", "simultaneous-signals", env=environment)
    call(*pip, "install", f"git+{ROOT.as_uri()}", env=environment)
    shell(
        'ssa init "from git"', 'cp from-tables/*.csv "from git"', 'ssa run "from git/config.yaml"'
    )
    assert "SIMG" in (home / "from git/results/from_git/answer.txt").read_text()


def follow_the_recipes_for_files(shell, home):
    write_user_files(home)
    commands = blocks("bash", "README.md")
    commands += [block for recipe in FROM_FILES for block in blocks("bash", RECIPES, recipe)]
    printed = shell(*dict.fromkeys(commands))  # the README repeats the first recipe
    assert str(ROOT / "workflow") not in printed
    tables = [report.with_name("discoveries.tsv") for report in home.glob("**/report.html")]
    assert len(tables) == 7
    for table in [*tables, home / "genes.tsv", home / "peak_genes.tsv"]:
        assert_finds(RESPONDING, table)


def make_snakemake_s_report(shell, home):
    shell("ssa run from-tables/config.yaml --report snakemake.html")
    assert "discoveries.tsv" in (home / "from-tables/snakemake.html").read_text()


def run_single_stages(shell, home):
    """The recipes have `ssa discover`, and the one for GEO is followed by `ssa samples`."""
    shell(
        "ssa expression rna_counts.tsv --samples my-study/samples.tsv --assay rna"
        " --treated treated --control control -o expression.tsv",
        "ssa count chip_treated1.bam --genes genes.gtf -o counted.tsv",
    )
    best = read_tsv(home / "expression.tsv").nsmallest(len(RESPONDING), "p_value")
    assert set(best["gene_id"]) == set(RESPONDING)
    assert set(read_tsv(home / "counted.tsv")["gene_id"]) == set(GENES)


def write_cells(file):
    sheet = pd.DataFrame(
        {"sample_id": sample, "condition": sample[:-1], "cell_type": kind}
        for kind in ("B cells", "T cells", "Monocytes")
        for sample in SAMPLES
    )
    rng = np.random.default_rng(0)
    means = rng.uniform(30, 100, (len(GENES), 1)) * rng.lognormal(0, 0.1, (len(GENES), len(sheet)))
    means[np.ix_(GENES.isin(RESPONDING), sheet["condition"] == "treated")] *= 5
    logged(dealt_out(pd.DataFrame(rng.poisson(means), GENES), sheet)).write_h5ad(file)


def follow_the_recipe_for_geo(shell, home, archive):
    start, finish = blocks("bash", RECIPES, "GEO")
    publish_series(archive)
    shell(start)
    config = home / "from-geo/config.yaml"
    settings = yaml.safe_load(config.read_text()) | {"urls": archive.all_urls}
    settings["geo"]["series"] = [SERIES]
    settings["assays"]["chip"]["window"] = WINDOW  # the simulated genes are 3 kb apart
    config.write_text(yaml.safe_dump(settings, sort_keys=False))
    assert "Reads to download: 8 files" in shell(finish)
    assert_finds(RESPONDING_IN_SERIES, home / "from-geo/results/from-geo/discoveries.tsv")
    report = (home / "from-geo/results/from-geo/report.html").read_text()
    assert f"Gene Expression Omnibus ({citations.GEO}), series {SERIES}." in report
    assert "refGene for mm10" in report
    for program in ("HISAT2", "Bowtie 2", "SAMtools", "featureCounts"):
        work = getattr(citations, program.upper().replace(" ", ""))
        assert re.search(rf"{program} \(version [\d.]+; {work}\)", report), program
        assert f"@article{{{work.key}," in report
    assert shell("ssa samples --config from-geo/config.yaml").count("GSM") >= 8


def plan_the_recipe_for_a_cluster(shell, home):
    """It is a dry run. test_slurm.py submits jobs with the same profile."""
    start, finish = blocks("bash", RECIPES, "A cluster")
    shell(start)
    profile = home / "my-study/slurm/config.yaml"
    profile.write_text(re.sub("YOUR_[A-Z]+", "lab", profile.read_text()))
    assert "slurm_account=lab" in shell(f"{finish} --dry-run --forceall")


def assert_finds(responding, table):
    found = read_tsv(table).query("discovered")["gene_id"]
    assert found.isin(responding).sum() >= max(0.9 * len(responding), 0.8 * len(found)), table
