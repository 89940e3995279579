"""Every configuration that reaches liblsl here keeps it on this computer."""

import os
import subprocess
import sys

import pytest

from invaders.sources.live.configuration import quiet_configuration
from invaders.sources.live.loopback import loopback_configuration

LAB = loopback_configuration("lab").split("[log]")[0]
PROGRAM = """
from invaders.sources.live.liblsl import pylsl
print(pylsl.StreamOutlet(pylsl.StreamInfo("a", source_id="a")).get_info().session_id())
"""


def run(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)


@pytest.mark.parametrize(("log", "quiet"), [("", True), ("[log]\nlevel = 0\n", False)])
def test_a_lab_s_configuration_holds_and_liblsl_logs_only_if_that_asks_for_it(tmp_path, log, quiet):
    (tmp_path / "lab.cfg").write_text(LAB + log)
    done = run(PROGRAM, LSLAPICFG=str(tmp_path / "lab.cfg"))
    assert (done.stdout.strip(), done.stderr == "") == ("lab", quiet)


def test_a_configuration_is_found_under_a_name_that_the_code_page_lacks(tmp_path):
    (tmp_path / "Łukasz 李.cfg").write_text(loopback_configuration() + "[tuning]\nUseProtocolVersion = 100\n")
    program = "from invaders.sources.live.liblsl import pylsl; print(pylsl.protocol_version())"
    done = run(program, LSLAPICFG=str(tmp_path / "Łukasz 李.cfg"))
    assert (done.stdout.strip(), done.stderr) == ("100", "")


def test_the_file_is_looked_for_where_liblsl_looks(tmp_path, monkeypatch):
    monkeypatch.delenv("LSLAPICFG")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    assert quiet_configuration().endswith("[log]\nlevel = -3\n")
    (tmp_path / "lsl_api").mkdir()
    for path in (tmp_path / "lsl_api" / "lsl_api.cfg", tmp_path / "lsl_api.cfg"):
        path.write_text(text := f"[lab]\nSessionID = {path.parent.name}")
        assert quiet_configuration().startswith(text + "\n")
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "absent.cfg"))
    assert quiet_configuration() is None


def test_windows_on_arm_is_told_what_to_install(tmp_path):
    (tmp_path / "pylsl.py").write_text("raise RuntimeError('LSL binary library file was not found.')")
    start = (
        f"import sys, sysconfig; sys.path.insert(0, {str(tmp_path)!r}); sysconfig.get_platform = lambda: 'win-arm64'"
    )
    assert "Install the x64 build of Python" in run(start + PROGRAM).stderr
