"""The peak memory of `invaders report` on a study of 5 participants and of 50."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from invaders.sources.simulated.brain import SimulatedBrain
from tests.commands import INVADERS
from tests.studies import sit

PROTOCOL = 'levels = 5\nrepetitions = 3\n[[block]]\ncondition = "a"\n[[block]]\ncondition = "b"\n'


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ["INVADERS_HOME"] = str(scratch / "home")
        (scratch / "protocol.toml").write_text(PROTOCOL)
        played = sit(scratch / "protocol.toml", "P0", scratch / "first", brain=lambda seed, _: SimulatedBrain(seed))
        for count in (5, 50):
            folder = scratch / str(count)
            for number in range(count):
                for session in played:
                    copy = shutil.copytree(session, folder / f"{number}-{session.name}")
                    described = json.loads((copy / "session.json").read_bytes()) | {"pseudonym": f"p{number:08x}"}
                    described["block"]["participant"] = f"P{number}"
                    (copy / "session.json").write_text(json.dumps(described))
            report = subprocess.Popen([*INVADERS, "report", folder], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(report.pid, 0)
            assert not status
            assert len((folder / "report.csv").read_text().splitlines()) == 1 + 2 * count
            print(f"{count} participants: {usage.ru_maxrss / 1024:.0f} MB at the peak, {usage.ru_utime:.0f} s of CPU")


if __name__ == "__main__":
    main()
