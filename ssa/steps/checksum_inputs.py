from collections.abc import Sequence
from pathlib import Path

from ssa.output import write_json
from ssa.pipeline.reruns import digest_of_content


def checksum_inputs(files: Sequence[str], checksums: str) -> None:
    write_json(list(map(checksum, files)), checksums)


def checksum(file: str) -> dict[str, str | int]:
    """A file's entry in provenance.json."""
    return {"path": file, "bytes": Path(file).stat().st_size, "sha256": digest_of_content(file)}
