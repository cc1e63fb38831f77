"""Which of UCSC's sets of genes a download holds, since its name is the same for all."""

from pathlib import Path


def source_file(download: str | Path) -> Path:
    """It holds the address that a build's genes came from, if that is not the usual one."""
    return Path(f"{download}.source")


def gene_set(download: str | Path) -> str:
    """Which of UCSC's sets of genes a downloaded annotation is."""
    source = source_file(download)
    return (
        source.read_text().strip().split(".")[-3].split("/")[-1] if source.exists() else "refGene"
    )
