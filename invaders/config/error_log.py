"""An exception that nobody expected leaves its traceback in a file, which a user can send with a bug report."""

import os
import platform
import tempfile
import time
import traceback

from invaders import __version__
from invaders.config.paths import home
from invaders.errors import InvadersError


def log_internal_error(error: BaseException) -> str:
    """Writes the traceback to a new file, and returns the end of a sentence such as "The decoder stopped on ..."."""
    details = "".join(traceback.format_exception(error))
    versions = f"Brain Invaders {__version__}, Python {platform.python_version()}, {platform.platform()}"
    summary = f"an internal error: {repr(error)[:200]}. Please report it"
    # The home may be read-only, or its disk full.
    for folder in (lambda: home() / "logs", tempfile.gettempdir):
        try:
            os.makedirs(folder(), exist_ok=True)  # noqa: PTH103 (one of the two is a str)
            descriptor, path = tempfile.mkstemp(".log", time.strftime("invaders-error-%Y%m%d-%H%M%S-"), folder())
            with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{versions}\n\n{details}")
        except (OSError, InvadersError):
            continue
        return f"{summary}, with the log file {path}"
    return f"{summary}. No log file could be written, so here are the details:\n{details}"
