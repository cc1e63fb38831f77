"""The workflow as a module, with conda, within memory, and with a new kind of assay."""

import re
import shutil
import sys
import textwrap

import psutil
import pytest
import yaml

from ssa.output import read_tsv
from tests.conftest import ROOT
from tests.workflow import conda_standin
from tests.workflow.conftest import EXAMPLE
from tests.workflow.running import ALIGNERS, SSA, call, planned, run, write_config, write_sheet
from tests.workflow.two_tables import SHARED, two_tables

pytestmark = pytest.mark.slow

SNAKEMAKE = [sys.executable, "-m", "snakemake"]
MODULE = f"""
module {{0}}:
    snakefile: "{ROOT}/workflow/Snakefile"
    config: {{1}}

use rule * from {{0}} as {{0}}_*
"""


def test_two_modules_each_run_the_config_that_they_are_given(tmp_path):
    settings = two_tables(tmp_path)
    studies = {"loose": {"name": "a", "alpha": 0.2}, "strict": {"name": "b", "alpha": 1e-4}}
    own = {name: settings | each for name, each in studies.items()}
    (tmp_path / "lab.yaml").write_text(yaml.safe_dump(own))
    modules = "".join(MODULE.format(name, f'config["{name}"]') for name in studies)
    (tmp_path / "Snakefile").write_text(f'configfile: "lab.yaml"\n{modules}')
    wanted = [f"results/{name}/groups/all/genes.tsv" for name in "ab"]
    call(*SNAKEMAKE, *wanted, "--cores", 2, "--force-use-threads", cwd=tmp_path)
    loose, strict = (read_tsv(tmp_path / file).query("discovered")["gene_id"] for file in wanted)
    assert set(loose) >= set(SHARED)
    assert strict.empty
    assert not (tmp_path / "results/example").exists()


def test_a_module_s_jobs_see_the_study_as_it_was_when_the_run_began(tmp_path):
    """Here, as on a cluster, each job reads the Snakefile again."""
    (tmp_path / "config").mkdir()
    write_config(tmp_path / "config", **two_tables(tmp_path / "config"))
    edit = """
        rule edit:
            output: touch("edited")
            priority: 100
            shell: "sed -i s/b.csv/gone.csv/ config/config.yaml"
    """
    text = 'configfile: "config/config.yaml"\nconfig["alpha"] = 0.2\n'
    text += MODULE.format("ssa_study", "config")
    (tmp_path / "Snakefile").write_text(text + textwrap.dedent(edit))
    wanted = "results/study/groups/all/statistics/b.tsv"
    printed = call(*SNAKEMAKE, "edited", wanted, "--cores", 1, cwd=tmp_path)
    assert printed.index("(Rule: edit)") < printed.index("rule ssa_study_analyse_group")
    assert len(read_tsv(tmp_path / wanted)) == 505


def test_a_module_with_a_prefix_is_refused(tmp_path):
    settings = {"name": "study", **two_tables(tmp_path)}
    (tmp_path / "Snakefile").write_text(MODULE.format("study", f'{settings}\n    prefix: "sub"'))
    assert "takes no `prefix`" in call(*SNAKEMAKE, "-n", cwd=tmp_path, status=1)


@pytest.mark.tools(*ALIGNERS)
def test_environments_are_built_before_the_samples_are_known(archive, tmp_path):
    settings = yaml.safe_load((ROOT / "config/gse80345.yaml").read_text())
    config = write_config(tmp_path, **settings | {"urls": archive.urls, "published": ""})
    environment = conda_standin.install(tmp_path / "conda")
    run(config, "--sdm", "conda", "--conda-create-envs-only", env=environment)
    assert {file.name for file in tmp_path.glob(".snakemake/conda/*/bin/*")} >= set(ALIGNERS)
    assert archive.requests == []


@pytest.mark.parametrize(
    ("options", "at_once"),
    [([], 1), (["--resources", "mem_mb=1000000000"], 2)],
)
def test_local_jobs_share_the_machine_s_memory(tmp_path, options, at_once):
    config = write_config(tmp_path, **two_tables(tmp_path))
    most = int(0.7 * psutil.virtual_memory().total / 1e6)
    rules = ["analyse_group", "checksum_inputs"]
    requests = [f"{rule}:mem_mb={most}" for rule in rules]
    options = ["--cores", 2, *options, "--set-resources", *requests, "--until", *rules]
    printed = run(config, "--verbose", *options)
    assert max(map(int, re.findall(r"Execute (\d+) jobs", printed))) == at_once


def test_losing_snakemake_s_records_redoes_the_steps_even_for_one_target(example, tmp_path):
    copy = shutil.copytree(example, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake"))
    wanted = "results/example/groups/amygdala-30/genes.tsv"
    jobs = planned(EXAMPLE, wanted, "--directory", copy)
    assert (jobs["count_windows"], jobs["analyse_group"]) == (4, 1)


NEW_READER = """
def ranking(source, context):
    genes = open(source.table).read().split()
    table = pd.DataFrame({"effect": 1.0, "statistic": range(len(genes), 0, -1)}, genes)
    return score_finished(ResultTable(table, no_names(), "place", ""), str(source.table))
"""


def test_a_new_kind_of_assay_is_a_reader_and_a_row(tmp_path):
    for folder in ("ssa", "workflow", "envs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    with (tmp_path / "ssa/study/loading.py").open("a") as readers:
        readers.write(NEW_READER)
    with (tmp_path / "ssa/plan/kinds.py").open("a") as kinds:
        kinds.write('KINDS["ranking"] = Kind(keys=_COMMON, finished="ranking")')

    settings = two_tables(tmp_path)
    (tmp_path / "b.txt").write_text(" ".join(f"Sim{number}" for number in range(505)))
    settings["assays"]["b"] = {"kind": "ranking"}
    sheet = write_sheet(tmp_path, [{"assay": "b", "file": "b.txt"}])
    config = write_config(tmp_path, samples=sheet, **settings)
    call(*SSA, "run", config, cwd=tmp_path)
    assert set(read_tsv(tmp_path / "results/study/discoveries.tsv")["gene_id"]) >= set(SHARED)
