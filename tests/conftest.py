import fcntl
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.standin import serving

# Tests run side by side; more than one BLAS thread each only slows them.
os.environ.setdefault("OMP_NUM_THREADS", "1")

ROOT = Path(__file__).resolve().parent.parent
R_ANSWERS = ROOT / "tests/method"


@pytest.fixture(scope="session")
def data():
    """The folder of public data and reference results, which the repository doesn't hold."""
    folder = Path(os.environ.get("SSA_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no reference data in {folder}; set SSA_TEST_DATA")
    return folder.resolve()


def pytest_make_parametrize_id(val):
    """Gzip data holds the time, and pytest's workers must all give a test the same name."""
    return "gzip" if isinstance(val, bytes) and val.startswith(b"\x1f\x8b") else None


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    needed = [name for mark in item.iter_markers("tools") for name in mark.args]
    missing = [name for name in needed if not shutil.which(name)]
    if missing:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"not on PATH: {', '.join(missing)}")


@pytest.fixture(scope="session")
def run_once(tmp_path_factory, worker_id):
    """Gives a folder in which a run was made, once for all of pytest's workers."""
    base = tmp_path_factory.getbasetemp()

    def folder_after(name, run):
        folder = (base if worker_id == "master" else base.parent) / name
        folder.mkdir(exist_ok=True)
        with (folder / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "printed").exists():
                (folder / "printed").write_text(run(folder))
        return folder

    return folder_after


@pytest.fixture(scope="session")
def r_classes(run_once):
    """A folder with one simulated study in each of Bioconductor's classes, and as text."""
    command = ["Rscript", ROOT / "tests/tables/r_classes.R"]
    return run_once("r", lambda folder: subprocess.check_output(command, cwd=folder, text=True))


@pytest.fixture
def archive():
    with serving() as server:
        yield server


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file under the test's folder, and return its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
