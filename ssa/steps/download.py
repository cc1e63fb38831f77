from collections.abc import Mapping
from typing import Any

from ssa.archives.download import Remote, fetch


def download(remote: Remote, settings: Mapping[str, Any], file: str) -> None:
    """The work of all three download rules, which differ only in where the file goes."""
    fetch(remote, settings, file)
