"""Keep LSL on this computer, for games that no headset takes part in."""

import atexit
import contextlib
import os
import sys
import tempfile
from pathlib import Path


def loopback_configuration(session_id: str = "default") -> str:
    """The text of an lsl_api.cfg. Processes with different session ids do not see each other's streams."""
    sections = {
        "ports": {"IPv6": "disable"},
        "multicast": {"ResolveScope": "machine", "ListenAddress": "127.0.0.1", "Interfaces": "{127.0.0.1}"},
        "lab": {"KnownPeers": "{127.0.0.1}", "SessionID": session_id},
        "log": {"level": "-3"},
    }
    return "".join(
        f"[{section}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
        for section, keys in sections.items()
    )


def keep_lsl_on_loopback() -> None:
    """Call before LSL is first used: it reads its configuration once. A given `LSLAPICFG` is left alone."""
    if Path(os.environ.get("LSLAPICFG", "")).is_file():
        return
    with tempfile.NamedTemporaryFile("w", suffix=".cfg", delete=False) as file:
        file.write(loopback_configuration())
    atexit.register(Path(file.name).unlink, missing_ok=True)
    os.environ["LSLAPICFG"] = file.name
    # What `liblsl` gave it on import would come before any file.
    if pylsl := sys.modules.get("pylsl"):
        with contextlib.suppress(NotImplementedError):
            pylsl.set_config_content(loopback_configuration())
