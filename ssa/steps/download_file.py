from collections.abc import Mapping
from typing import Any

from ssa.archives.download import Remote, fetch


def download_file(remote: Remote, settings: Mapping[str, Any], file: str) -> None:
    """It serves `download_reads` and `download_reference` too, whose files only go elsewhere."""
    fetch(remote, settings, file)
