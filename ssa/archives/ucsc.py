"""A build's files at UCSC, whose names differ from one build to another."""

import re

from ssa.archives.client import Client, NotFoundError
from ssa.archives.download import Remote, mirrored

AT_UCSC = {"genome": "{0}/bigZips/{0}.fa.gz", "annotation": "{0}/bigZips/genes/{0}.refGene.gtf.gz"}

_REF_GENE = re.compile(r"(.*/([^/]+)/bigZips/genes)/\2\.refGene\.gtf\.gz")
_GENE_FILES = ["{}.refGene", "refGene", "{}.ncbiRefSeq", "{}.ensGene", "ncbiRefSeq", "ensGene"]


def found_at_ucsc(remote: Remote, client: Client) -> Remote:
    """Check that a reference is there. For a build's genes, take the first set that UCSC has."""
    usual = _REF_GENE.fullmatch(remote.url)
    if not usual:
        client.probe(remote.label, mirrored(remote.url, client))
        return remote
    for name in _GENE_FILES:
        url = f"{usual[1]}/{name.format(usual[2])}.gtf.gz"
        try:
            client.probe(remote.label, url)
        except NotFoundError:
            continue
        return remote._replace(url=url)
    raise NotFoundError(
        remote.label,
        f"{usual[1]}/ has no refGene, ncbiRefSeq or ensGene file",
        "Check `reference.build`, or give a GTF file of the build as `reference.annotation`.",
    )


def with_ucsc_checksum(remote: Remote, client: Client) -> Remote:
    """Add the MD5 from the md5sum.txt beside a file of UCSC's, where that lists it."""
    folder, _, name = remote.url.rpartition("/")
    if not remote.url.startswith(client.urls["ucsc"]):
        return remote
    try:
        sums = client.text(f"Checksums for {remote.label}", f"{folder}/md5sum.txt")
    except NotFoundError:
        return remote
    listed = re.search(rf"^([0-9a-f]{{32}}) +\*?(\./)?{re.escape(name)}\s*$", sums, re.MULTILINE)
    return remote._replace(md5=listed[1]) if listed else remote
