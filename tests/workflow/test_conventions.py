import ast
import re
from collections import defaultdict

import pytest

from ssa.study.schema import load_schema
from tests.conftest import ROOT
from tests.workflow.running import SNAKEMAKE, call

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("config", ["config", "simulations"])
def test_snakemake_s_lint_finds_nothing(tmp_path, config):
    command = [*SNAKEMAKE, "--configfile", ROOT / f"config/{config}.yaml", "--lint"]
    assert "in a good condition" in call(*command, cwd=tmp_path)


def test_imports_run_one_way():
    table = (ROOT / "docs/development.md").read_text().partition("## Tests")[0]
    order = re.findall(r"`(\w+)/`", "".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE)))
    for place, folder in enumerate(order):
        trees = [ast.parse(file.read_text()) for file in ROOT.glob(f"ssa/{folder}/**/*.py")]
        imports = [
            n.module for tree in trees for n in ast.walk(tree) if isinstance(n, ast.ImportFrom)
        ]
        used = {name.split(".")[1] for name in imports if name.startswith("ssa.")}
        assert used.isdisjoint(order[place + 1 :]), folder
    assert {path.parent.name for path in ROOT.glob("ssa/*/__init__.py")} == set(order)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_in_the_docs_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_each_python_rule_runs_and_watches_the_step_of_its_name():
    rules = "\n\n".join(file.read_text() for file in ROOT.glob("workflow/rules/*.smk"))
    steps = set()
    for name, body in re.findall(r"(?ms)^ *(?:rule|checkpoint) (\w+):(.*?)(?:\n\n\n|\Z)", rules):
        for step in re.findall(r'run_step\("(\w+)"', body):
            steps.add(step)
            assert step == name.replace("download_reads", "download_file")
            watched = f'code=code_of("{step}")' in body
            # No change of code may fetch anything again, and `samples` always runs.
            assert watched != (bool(re.match("download|look_up|unpack|samples", step)))
    assert steps == {file.stem for file in ROOT.glob("ssa/steps/[a-z]*.py")}


def test_modules_share_a_name_only_where_a_command_and_a_rule_do():
    places = defaultdict(list)
    for file in ROOT.glob("ssa/**/[a-z]*.py"):
        places[file.name].append(file.parent.name)
    assert {tuple(sorted(each)) for each in places.values() if each[1:]} == {("cli", "steps")}


def keys_in(schema, root, path=""):
    """The config's keys. An assay's own are named without the assay."""
    for branch in schema.get("allOf", []):
        yield from keys_in(root["$defs"][branch["then"]["$ref"].rpartition("/")[2]], root, path)
    entry = schema.get("additionalProperties")
    if isinstance(entry, dict) and "properties" in entry:
        yield from keys_in(entry, root, path)
    elif "properties" not in schema:
        yield path.rstrip(".")
    for key, part in schema.get("properties", {}).items():
        yield from keys_in(part, root, f"{path}{key}.")


def test_every_config_key_has_a_test_of_its_effect():
    tests = "".join(file.read_text() for file in ROOT.glob("tests/**/test_*.py"))
    marks = "".join(re.findall(r"(?s)mark\.settings\((.*?)\)", tests))
    schema = load_schema("config")
    assert set(keys_in(schema, schema)) == set(re.findall('"(.*?)"', marks))
