"""What a study's results call its files. Results are sent to others, so no name has a secret."""

from pathlib import Path
from typing import Any

from ssa.paths import short_names
from ssa.study.config import with_files
from ssa.study.study import Study


def file_names(study: Study) -> dict[str, str]:
    """A name for each path and URL in the config and sheet, but for the files that ssa makes."""
    config = study.config
    locations: list[str] = []

    def note(location: Any, keys: tuple[str, ...]) -> None:
        if keys != ("reference", "folder"):
            locations.append(location)

    with_files(config.settings, note)
    for sample in study.listed:
        locations += [sample.file, *(file for run in sample.runs for file in run)]
    return short_names(
        location
        for location in dict.fromkeys(filter(None, locations))
        if location not in config.frames and not Path(location).is_relative_to(config.results)
    )
