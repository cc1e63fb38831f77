"""Where the workflow's own files are, in a checkout or in an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent
WORKFLOW = ROOT / "workflow"
EXAMPLE_CONFIG = ROOT / "config" / "config.yaml"

# What ssa keeps beside Snakemake's records, within the working directory.
STATE = ".snakemake/ssa"
