"""Messages as HTML."""

import re

from markupsafe import Markup, escape


def with_code(text: str) -> Markup:
    """Escape a message, and set what it has between backticks as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))
