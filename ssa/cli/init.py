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
    if arguments.slurm:
        profile = {
            folder / "slurm/config.yaml": (WORKFLOW / "profiles/slurm/config.yaml").read_text()
        }
        files = profile if (folder / "config.yaml").exists() else files | profile
    for path in files:
        if path.exists():
            raise InputError(f"{path}: already exists. Choose another folder, or move it away.")
    for path, text in files.items():
        write_text(path, text)
    command = ["ssa", "run", str(folder / "config.yaml")]
    if arguments.slurm:
        command += ["--profile", str(folder / "slurm")]
    log.info(
        "Wrote %s. Edit what you need to, then:\n  %s",
        " and ".join(map(str, files)),
        shlex.join(command),
    )
