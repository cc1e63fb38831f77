"""The one error for a user's mistake, and the pieces that its messages share."""

import difflib
from collections.abc import Iterable

OUT_OF_MEMORY = (
    "there wasn't enough memory for these inputs. Allow more, or remove the rows and columns "
    "that the study doesn't use."
)


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy."""


def explanation(error: InputError | MemoryError) -> str:
    """What to tell the user of an error that they can mend."""
    error.__traceback__ = None  # which holds on to what filled the memory
    return OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)


def listing(items: Iterable[object], limit: int = 8) -> str:
    """Join the first few items with commas, and count the rest."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - limit:,} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest


def bullets(lines: list[str], limit: int) -> str:
    """The first few lines as a list to follow a colon, with a count of the rest."""
    if len(lines) > limit:
        lines = [*lines[:limit], f"and {len(lines) - limit} more."]
    return "".join(f"\n  - {line}" for line in lines)


def nearest(typed: object, valid: Iterable[object]) -> str | None:
    """The valid name that a misspelt one is closest to, if any is close."""
    names = {str(name).casefold(): str(name) for name in valid}
    close = difflib.get_close_matches(str(typed).casefold(), names, n=1)
    return names[close[0]] if close else None


def suggestion(typed: object, valid: Iterable[object]) -> str:
    """A sentence with the valid name nearest to a misspelt one, or else the choices."""
    names = list({str(name).casefold(): str(name) for name in valid}.values())
    if (close := nearest(typed, names)) is not None:
        return f"Did you mean '{close}'?"
    return f"Choose from: {listing(names, 20)}." if names else "There is none to choose."


def all_in_one(source: object, problems: list[str]) -> InputError:
    """One error that lists every problem found in a file."""
    unique = list(dict.fromkeys(problems))
    if len(unique) == 1:
        return InputError(f"{source}: {unique[0]}")
    return InputError(f"{source} has {len(unique)} problems:{bullets(unique, 40)}")


def raise_all(source: object, problems: list[str]) -> None:
    """Raise `all_in_one`, if there is any problem."""
    if problems:
        raise all_in_one(source, problems)
