"""The examples of the users' pages, as written. docs/architecture.md says how a page joins."""

import shlex
import shutil
from pathlib import Path

import pytest

from invaders.config.settings_file import load_settings
from tests.commands import run
from tests.in_process import invoke
from tests.manual import PAGES, blocks_of, commands

pytestmark = pytest.mark.long

USERS_PAGES = [page for page in PAGES if page != "architecture"]
FIRST_SESSION = blocks_of("sessions", "sh")[0]
HINT = "Put <!-- not run: REASON --> above a block that needs a headset, a player or a download."


def examples_of(page):
    return [block for block in blocks_of(page, "sh", "python") if block.runs and block != FIRST_SESSION]


def run_line(program, *arguments):
    if program == "mv":
        [source] = Path().glob(arguments[0])
        source.rename(arguments[1])
        return
    assert program == "invaders", HINT
    if arguments[0] == "play":
        assert "--autoplay" in arguments, HINT
        done = run(*arguments)
        assert done.returncode == 0, done.stderr
    else:
        assert invoke(*arguments).output


@pytest.fixture(scope="module")
def first_session(tmp_path_factory):
    """The reader's folder and home, and a copy of them as they are after the first session."""
    place = tmp_path_factory.mktemp("reader")
    (place / "folder").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(place / "folder")
        patch.setenv("INVADERS_HOME", str(place / "home"))
        for words in FIRST_SESSION.lines():
            run_line(*words)
    return place, shutil.copytree(place, tmp_path_factory.mktemp("kept"), dirs_exist_ok=True)


@pytest.mark.parametrize("page", [page for page in USERS_PAGES if examples_of(page) and page != "studies"])
def test_a_pages_examples_run(page, first_session, monkeypatch):
    # Restored in the same place, since a player's file names the folders of their sessions.
    place, kept = first_session
    shutil.rmtree(place)
    shutil.copytree(kept, place)
    monkeypatch.chdir(place / "folder")
    monkeypatch.setenv("INVADERS_HOME", str(place / "home"))
    names = {}
    for block in examples_of(page):
        if block.language == "python":
            exec(block.text, names)
        else:
            for words in block.lines():
                run_line(*words)


@pytest.mark.parametrize("page", USERS_PAGES)
def test_every_example_is_well_formed_and_needs_no_private_data(page):
    assert not blocks_of(page, "console", "bash", "shell", "py"), "Only `sh` and `python` blocks are tested."
    for block in blocks_of(page, "python"):
        compile(block.text, page, "exec")
    known = commands()
    for block in blocks_of(page, "sh"):
        assert "INVADERS_EEG" not in block.text
        for words in block.lines():
            if words[0] == "invaders":
                length = max(n for n in (1, 2, 3) if shlex.join(words[:n]) in known)
                assert length > 1, f"{shlex.join(words)} names no command"
                known[shlex.join(words[:length])].make_context(page, words[length:])


def test_the_settings_file_loads(tmp_path):
    (tmp_path / "demo.toml").write_text(blocks_of("files", "toml")[0].text, encoding="utf-8")
    settings = load_settings(tmp_path / "demo.toml")
    assert (settings.flash_ms, Path(settings.out)) == (83.5, tmp_path / "sessions")
