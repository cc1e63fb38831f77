"""Checking a message by what it names (the file, the place, the remedy), whatever its wording."""

import re


def naming(*parts):
    """A pattern for `match=`: the message has each of these literal parts, in any order."""
    return "(?s)^" + "".join(f"(?=.*{re.escape(part)})" for part in parts)


def mentions(messages, *parts):
    """Whether one message has all the parts. Give a text, or a list of them, such as warnings."""
    texts = [messages] if isinstance(messages, str) else messages
    return any(all(part in " ".join(text.split()) for part in parts) for text in texts)


def sentences(text):
    """A text's sentences, for `mentions` to find one that has all its parts."""
    return re.split(r"(?<=\.)\s+", text)
