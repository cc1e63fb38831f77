"""A study's genome and annotation: where each comes from, and reading the genes."""

import logging
import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from ssa.archives.client import Client, NotFoundError
from ssa.archives.download import Remote, download, probe
from ssa.atomic import write_text
from ssa.genome.annotation import Annotation
from ssa.genome.chromosomes import without_alternates
from ssa.paths import File, digest, is_url, public_url, slug
from ssa.plan.plan import Plan
from ssa.tables.annotation import read_annotation
from ssa.tables.table import Readable, Table

log = logging.getLogger(__name__)

AT_UCSC = {"genome": "{0}/bigZips/{0}.fa.gz", "annotation": "{0}/bigZips/genes/{0}.refGene.gtf.gz"}

_REF_GENE = re.compile(r"(.*/([^/]+)/bigZips/genes)/\2\.refGene\.gtf\.gz")
_GENE_FILES = ["{}.refGene", "refGene", "{}.ncbiRefSeq", "{}.ensGene", "ncbiRefSeq", "ensGene"]


def found_at_ucsc(remote: Remote, client: Client) -> Remote:
    """Check that a reference is there. For a build's genes, take the first set that UCSC has."""
    usual = _REF_GENE.fullmatch(remote.url)
    if not usual:
        probe(remote, client)
        return remote
    for name in _GENE_FILES:
        genes = remote._replace(url=f"{usual[1]}/{name.format(usual[2])}.gtf.gz")
        with suppress(NotFoundError):
            probe(genes, client)
            return genes
    raise NotFoundError(
        remote.label,
        f"{public_url(usual[1])}/ has no refGene, ncbiRefSeq or ensGene file",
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


def reference_source(plan: Plan, key: str) -> Remote | str:
    """The `genome` or `annotation`: a download, a path, or nothing."""
    source, build = getattr(plan.reference, key), plan.reference.build
    if build and not source:
        source = f"{plan.urls.ucsc.rstrip('/')}/{AT_UCSC[key].format(build)}"
    return Remote(source, f"The {key} (`reference.{key}`)") if is_url(source) else source


def reference_name(plan: Plan, key: str, remote: Remote) -> str:
    """A download's file name. Only UCSC's own files are the same from any address."""
    name = slug(urlsplit(remote.url).path.rpartition("/")[2])
    return f"{digest(remote.url)}-{name}" if getattr(plan.reference, key) else name


def fetch_reference(remote: Remote, file: File, client: Client) -> None:
    available = found_at_ucsc(remote, client)
    if available == remote:
        _source_file(file).unlink(missing_ok=True)
    else:
        write_text(_source_file(file), f"{public_url(available.url)}\n")
    download(with_ucsc_checksum(available, client), Path(file), client)


def read_genes(file: Readable, *, from_ucsc: bool) -> tuple[Annotation, str]:
    """The annotation and, if it came from UCSC, which of their sets of genes it is."""
    genes = read_annotation(file)
    if not from_ucsc or isinstance(file, Table):
        return genes, ""
    genes, source = without_alternates(genes), _source_file(file)
    if not source.exists():
        return genes, "refGene"
    gene_set = source.read_text().strip().split(".")[-3].split("/")[-1]
    if gene_set != "refGene":
        log.info("UCSC has no refGene for this build, so %s holds its %s.", file, gene_set)
    return genes, gene_set


def _source_file(download: File) -> Path:
    """The file with the address that a build's genes came from, if that isn't the usual one."""
    return Path(f"{Path(download)}.source")
