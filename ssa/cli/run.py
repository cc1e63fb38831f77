"""`ssa run`: Snakemake, on the workflow that ships with ssa."""

import gc
from argparse import Namespace

from ssa.pipeline.running import warm_up


def main(arguments: Namespace) -> int:
    # Snakemake takes seconds to import, and so do the steps. On two cores they can do it together.
    if {"-n", "--dry-run"}.isdisjoint(arguments.words):
        warm_up("analyse", "report")
    gc.set_threshold(100_000)  # imports make many objects, and free few
    from ssa.cli.launch import launch

    gc.freeze()  # which also spares the half second of collecting them at exit
    return launch(arguments.words)
