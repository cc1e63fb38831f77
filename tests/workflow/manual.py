"""The commands and outputs that the manual quotes."""

import re

from tests.conftest import ROOT


def blocks(language, page, section=None):
    """A page's fenced blocks in that language, or only those under one of its headings."""
    text = (ROOT / page).read_text()
    if section:
        text = text.split(f"\n## {section}\n")[1].partition("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)\n```", text, re.DOTALL)
