"""Quieten liblsl, which logs to the terminal unless its configuration says otherwise."""

import os
import re
from pathlib import Path

_QUIET = "\n[log]\nlevel = -3\n"


def quiet_configuration() -> str | None:
    """The lab's own lsl_api.cfg, if it has one, word for word, and no log unless that sets one up.

    On Windows, liblsl cannot itself open a file whose path has a letter from outside the system's code page.
    None if the file has a fault that liblsl will report.
    """
    home = os.environ.get("HOME") or Path("~").expanduser()
    places = [Path("lsl_api.cfg"), Path(home, "lsl_api", "lsl_api.cfg"), Path("/etc/lsl_api/lsl_api.cfg")]
    given = os.environ.get("LSLAPICFG")
    try:
        path = Path(given) if given else next(filter(Path.is_file, places), None)
        own = path.read_text(encoding="utf-8") if path else ""
    except (OSError, UnicodeError):
        return None
    return own if re.search(r"^(\[log\]|\s*log\.)", own, re.MULTILINE) else own + _QUIET
