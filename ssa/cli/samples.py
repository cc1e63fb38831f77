"""`ssa samples`: a sample sheet from GEO."""

import logging
import re
from argparse import Namespace

from ssa.archives import resolution
from ssa.archives.client import Client
from ssa.archives.geo import collect
from ssa.errors import InputError
from ssa.output import write_tsv
from ssa.plan.config_files import load_plan
from ssa.plan.keys import Downloads, Urls
from ssa.plan.sections import checked

log = logging.getLogger(__name__)


def main(arguments: Namespace) -> None:
    series = [name.upper() for name in arguments.series]
    for name in series:
        if not re.fullmatch("GSE[0-9]+", name):
            raise InputError(f"'{name}' is not a series accession. Give one like GSE80345.")
    if not series and not arguments.config:
        raise InputError("Name a series, or a --config that has one.")
    output = arguments.output
    if output and resolution.edits(output):
        raise InputError(f"{output}: has been edited, so it is not overwritten. Name another file.")

    mirrors = {"geo": arguments.geo_url, "ena": arguments.ena_url}
    urls = {name: url for name, url in mirrors.items() if url}
    if arguments.config:
        overrides: dict[str, object] = {"urls": urls} if urls else {}
        if series:
            overrides["geo"] = {"series": series}
        plan = load_plan([arguments.config], overrides)
        if not plan.geo:
            raise InputError(
                f"{arguments.config}: has no `geo` section. See `ssa init --from geo`."
            )
        labelled = resolution.checked_labels(plan, Client.of(plan))
        sheet = resolution.sheet_table(labelled, plan)
        if output:
            resolution.write_left_out(labelled, output)
        for sample, title, reason in labelled.left_out:
            log.info('Left out %s "%s": %s.', sample, title, reason)
    else:
        client = Client.at(checked(Urls, urls, "ssa samples"), Downloads())
        sheet = resolution.unlabelled_sheet(collect(series, client))
        log.info("Fill in assay and condition, and delete the rows that you don't need.")
    if output:
        resolution.write_sheet(sheet, output)
    else:
        write_tsv(sheet, None)
