"""`invaders amplifier` in a process of its own, for as long as a game needs it."""

import contextlib
import subprocess
import sys
import uuid
from collections.abc import Iterator


@contextlib.contextmanager
def amplifier(*arguments: str) -> Iterator[str]:
    """Gives the stream's name, once it is streaming."""
    name = f"Stand-in {uuid.uuid4().hex[:6]}"
    command = [sys.executable, "-m", "invaders", "amplifier", *arguments, "--name", name]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            for line in process.stderr or ():
                if line.startswith("Streaming"):
                    break
                said += line
            else:
                raise SystemExit(said)
            yield name
        finally:
            process.terminate()
