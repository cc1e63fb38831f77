"""Where the workflow's own files are, in a checkout or in an installed wheel."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent
WORKFLOW = ROOT / "workflow"
EXAMPLE_CONFIG = ROOT / "config" / "config.yaml"

# What ssa keeps beside Snakemake's records, within the working directory.
STATE = ".snakemake/ssa"


@cache
def package_digest() -> str:
    """A digest that changes with any byte of ssa's code."""
    code = [file for file in PACKAGE.rglob("*") if file.suffix in (".py", ".html", ".css", ".js")]
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(code))).hexdigest()[:16]
