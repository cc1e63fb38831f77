import shutil
import subprocess
import sys

import pytest

from ssa.layout import PACKAGE
from ssa.pipeline import fingerprint

STEPS = sorted(file.stem for file in PACKAGE.glob("steps/[a-z]*.py"))


@pytest.fixture
def changed_by(tmp_path, monkeypatch):
    """The steps whose digests change when some text is replaced in a copy of ssa."""
    package = shutil.copytree(PACKAGE, tmp_path / "ssa")
    monkeypatch.setattr(fingerprint, "PACKAGE", package)

    def digests():
        fingerprint._outline.cache_clear()
        return {step: fingerprint.code_of.__wrapped__(step) for step in STEPS}

    def edit(file, old, new):
        before, text = digests(), (package / file).read_text()
        assert old in text
        (package / file).write_text(text.replace(old, new, 1))
        return {step for step, digest in digests().items() if digest != before[step]}

    return edit


def test_comments_and_docstrings_change_nothing(changed_by):
    assert not changed_by("windows/ratios.py", '"""log(O1', '# A comment\n\n"""The log(O1')


def test_an_edit_reruns_the_steps_that_use_the_module_and_no_counting_else(changed_by):
    counting = {"count_windows", "match_exons", "pick_strand", "parse_annotation"}
    changed = changed_by("windows/chromosomes.py", "\ndef ", "\nNEW = 1\ndef ")
    assert changed & counting == {"count_windows", "match_exons"}
    changed = changed_by("windows/ratios.py", "o1 + o2 >= min_count", "o1 + o2 > min_count")
    assert "assay_statistics" in changed
    assert changed.isdisjoint(counting)


def test_moving_a_statement_out_of_a_block_is_a_change(changed_by):
    line = "add_alignment_report(library, report)\n    library.assigned"
    indented = line.replace("\n", "\n    ")
    assert "count_windows" in changed_by("steps/count_windows.py", line, indented)


@pytest.mark.parametrize("step", ["assay_statistics", "count_windows", "write_tables"])
def test_a_digest_covers_every_module_that_the_step_loads(step):
    """Packages' own files are left empty here, unless the digest covers them too."""
    behind = fingerprint.files_behind(step)
    hollow = [
        ".".join(file.parent.relative_to(PACKAGE.parent).parts)
        for file in sorted(PACKAGE.rglob("__init__.py"))
        if file not in behind
    ]
    code = f"""
import sys, types
for name in {hollow}:
    sys.modules[name] = types.ModuleType(name)
    sys.modules[name].__path__ = [{str(PACKAGE.parent)!r} + "/" + name.replace(".", "/")]
import ssa.steps.{step}
for name, module in list(sys.modules.items()):
    if name.startswith("ssa.") and hasattr(module, "__file__"):
        print(module.__file__)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert len(loaded) > 10 and set(loaded) <= set(map(str, behind))
