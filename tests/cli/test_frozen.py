"""How the app's programs start. `.ci/app` tries the real ones."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from invaders import __version__
from invaders.sources.boards import driver
from tests.manual import ROOT


def start(*arguments, program="invaders", **environment):
    """Runs the app's script in a Python that has the name of one of the app's programs."""
    script = f"import sys; sys.executable = {program!r}; from invaders.cli.frozen import main; main()"
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, input=b"", capture_output=True, cwd=ROOT, env=os.environ | environment)


def test_the_version_is_the_same_in_the_citation_and_the_changelog():
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.M)[0] == __version__


@pytest.mark.parametrize(("program", "options"), [("invaders", ()), ("Brain Invaders", ("-P", "-m", "invaders"))])
def test_a_command_runs_directly_and_as_a_module(program, options):
    assert start(*options, "--version", program=program).stdout.decode().strip() == __version__


def test_the_boards_driver_runs_as_a_script_and_answers_in_its_pipe():
    assert b'{"died": "JSONDecodeError' in start("-P", str(Path(driver.__file__))).stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux finds the app's libraries through the environment")
def test_a_program_that_the_app_starts_gets_the_users_own_library_path():
    paths = {"LD_LIBRARY_PATH": "/app/_internal:/lab", "LD_LIBRARY_PATH_ORIG": "/lab"}
    assert start("-B", "-c", "import os; os.system('echo $LD_LIBRARY_PATH')", **paths).stdout == b"/lab\n"
