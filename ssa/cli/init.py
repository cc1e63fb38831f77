"""`ssa init`: a starter study."""

import logging
import shlex
from argparse import Namespace
from pathlib import Path

from ssa.atomic import write_text
from ssa.errors import InputError
from ssa.layout import EXAMPLE_CONFIG, PACKAGE, WORKFLOW
from ssa.paths import slug

log = logging.getLogger(__name__)


def main(arguments: Namespace) -> None:
    folder = Path(arguments.folder)
    name = slug(folder.resolve().name.replace(" ", "_") or "study")  # safe in YAML too
    example = arguments.start == "example"
    starter = [EXAMPLE_CONFIG] if example else sorted(PACKAGE.glob(f"starters/{arguments.start}/*"))
    files = {folder / file.name: file.read_text().replace("STUDY_NAME", name) for file in starter}
    command = ["ssa", "run", str(folder / "config.yaml")]
    if arguments.slurm:
        if (folder / "config.yaml").exists():  # the study is there, and gets only the profile
            files.clear()
        files[folder / "slurm/config.yaml"] = (WORKFLOW / "profiles/slurm/config.yaml").read_text()
        command += ["--profile", str(folder / "slurm")]
    for path in files:
        if path.exists():
            raise InputError(f"{path}: already exists. Choose another folder, or move it away.")
    for path, text in files.items():
        write_text(path, text)
    written = " and ".join(map(str, files))
    log.info("Wrote %s. Edit what you need to, then:\n  %s", written, shlex.join(command))
