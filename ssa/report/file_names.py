"""What a study's results call its files. Results are sent to others, so no name has a secret."""

from pathlib import Path
from typing import Any

from ssa.paths import short_names
from ssa.plan.plan import with_files
from ssa.study.study import Study


def file_names(study: Study) -> dict[str, str]:
    """A name for each path and URL in the config and sheet, but for the files that ssa makes."""
    plan = study.plan
    locations: list[str] = []

    def note(location: Any, keys: tuple[str, ...]) -> None:
        if keys != ("reference", "folder"):
            locations.append(location)

    with_files(plan.as_config(), note)
    for sample in study.listed:
        locations += [sample.file, *(file for run in sample.runs for file in run)]
    return short_names(
        location
        for location in dict.fromkeys(filter(None, locations))
        if location not in plan.frames and not Path(location).is_relative_to(plan.results)
    )
