from collections.abc import Mapping
from typing import Any

from ssa.archives.client import Client
from ssa.archives.download import Remote, download, is_whole
from ssa.archives.ucsc import with_ucsc_checksum


def download_file(remote: Remote, settings: Mapping[str, Any], file: str) -> None:
    """It serves `download_reads` too, whose files only go elsewhere."""
    if not is_whole(remote, file):
        client = Client.from_settings(settings)
        download(with_ucsc_checksum(remote, client), file, client)
