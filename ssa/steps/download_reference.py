from collections.abc import Mapping
from typing import Any

from ssa.archives.client import Client
from ssa.archives.download import Remote, download
from ssa.archives.gene_sets import source_file
from ssa.archives.ucsc import found_at_ucsc, with_ucsc_checksum
from ssa.atomic import write_text


def download_reference(remote: Remote, settings: Mapping[str, Any], file: str) -> None:
    client = Client.from_settings(settings)
    found = found_at_ucsc(remote, client)
    if found == remote:
        source_file(file).unlink(missing_ok=True)
    else:
        write_text(source_file(file), f"{found.url}\n")
    download(with_ucsc_checksum(found, client), file, client)
