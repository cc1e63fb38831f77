from collections.abc import Sequence

from ssa.output import write_json
from ssa.pipeline.file_identity import checksum


def checksum_inputs(files: Sequence[str], checksums: str) -> None:
    write_json(list(map(checksum, files)), checksums)
