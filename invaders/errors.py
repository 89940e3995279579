"""The one kind of error that is shown to people."""

import re


class InvadersError(Exception):
    """A refusal. Its message names the cause and the cure, and is shown with no traceback."""


def in_plain_words(error: Exception) -> str:
    """What msgspec found wrong with a JSON document, without its types and patterns."""
    if missing := re.search(r"missing required field `(\w+)`", str(error)):
        return f'"{missing[1]}" is missing'
    if wrong := re.search(r"at `\$\.([^`]+)`$", str(error)):
        return f'"{wrong[1]}" has a value that it cannot have'
    return "it is cut short, or is not what the game wrote"
