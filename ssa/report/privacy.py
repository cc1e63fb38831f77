"""Keeping the author's folders out of the files that are sent to others."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ssa.paths import short_names
from ssa.report.findings import Findings
from ssa.study.config import with_files

# For a path that the study no longer has, as in a note that was stored with a sample's counts.
_FOLDERS = re.compile(r"(?<![^\s('\"])/(?:[^/\s]+/)+(?=[^/\s])")


def without_folders(findings: Findings) -> Callable[[str], str]:
    """A function that leaves only the name of each file that a message gives the full path of."""
    files = [findings.config.source]

    def keep(file: Any, _: object) -> None:
        files.append(file)

    with_files(findings.config.settings, keep)
    for sample in findings.study.listed:
        files += [sample.file, *(file for run in sample.runs for file in run)]
    names = short_names(file for file in files if file and Path(file).is_absolute())
    longest_first = sorted(names, key=len, reverse=True)

    def hidden(text: str) -> str:
        for file in longest_first:
            text = text.replace(file, names[file])
        return _FOLDERS.sub("", text)

    return hidden
