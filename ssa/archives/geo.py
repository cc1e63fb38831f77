"""Collecting the samples of GEO series and of the series that they are linked to."""

import logging
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ssa.archives.client import Client, NotFoundError
from ssa.archives.download import Remote, download, geo_folder
from ssa.archives.soft import Family, read_soft
from ssa.errors import InputError, listing

log = logging.getLogger(__name__)


def collect(accessions: Iterable[str], client: Client, linked: bool = True) -> Family:
    """Follow links to SubSeries, and if `linked` to SuperSeries too. Each sample is kept once."""
    named = list(dict.fromkeys(accessions))
    whole, queue = Family(), list(named)
    for accession in queue:
        try:
            family = _fetch(accession, client)
        except NotFoundError:
            if accession in named:
                raise
            # A SuperSeries' own file already holds its SubSeries' samples.
            if not any(accession in sample.all("series_id") for sample in whole.samples.values()):
                log.warning("GEO has no public record of the linked series %s.", accession)
            continue
        series = whole.series[accession] = family.series[accession]
        whole.samples.update(family.samples)
        others = series.related("(Super|Sub)Series of" if linked else "SuperSeries of", r"GSE\d+")
        queue += [other for other in others if other not in queue]
    log.info("Read %d samples from %s.", len(whole.samples), listing(whole.series))
    return whole


def _fetch(accession: str, client: Client) -> Family:
    label = f"GEO series {accession}"
    name = f"{accession}_family.soft.gz"
    url = f"{client.urls['geo']}/series/{geo_folder(accession)}/soft/{name}"
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, name)
        try:
            download(Remote(url, label), file, client)
        except NotFoundError:
            file.write_text(_from_viewer(accession, client), encoding="utf-8")
        try:
            family = read_soft(file)
        except InputError as error:
            raise InputError(str(error).replace(str(file), label)) from error
    series = family.series.get(accession)
    absent = [s for s in series.all("sample_id") if s not in family.samples] if series else []
    if not series or absent:
        raise InputError(f"{label}: the record lacks {listing(absent) or 'the series'}. Try later.")
    return family


def _from_viewer(accession: str, client: Client) -> str:
    label = f"GEO series {accession}"
    query = f"{client.urls['geo_query']}?acc={accession}&form=text&view=brief&targ="
    unknown = NotFoundError(
        label,
        "GEO has no public record of it",
        "Correct the accession (`geo.series` in a config), or remove it.",
    )
    if client.bypasses("geo_query", mirrored="geo"):
        raise unknown

    def fetch(target: str) -> str:
        with client.get(label, query + target) as response:
            return response.content.decode("utf-8", "replace")

    try:
        series = client.retrying(label, query, lambda: fetch("gse"))
    except NotFoundError:
        raise unknown from None
    if "^SERIES" not in series:  # an unknown or private accession gets a web page
        raise unknown
    return f"{series}\n{client.text(label, query + 'gsm')}"
