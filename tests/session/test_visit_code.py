import shutil

from hypothesis import example, given
from hypothesis import strategies as st

from invaders.session import layout, leaderboard
from invaders.session.visit_code import code_of, pseudonym_in
from invaders.session.visit_summary import Summary, save_card, save_summary
from tests.in_process import invoke, refused
from tests.sessions import write_session


@example(16**8 - 1, "-")
@given(st.integers(0, 16**8 - 1), st.sampled_from(["", " ", "-", " \N{EN DASH} ", "_", "\xa0"]))
def test_a_code_is_read_back_however_it_is_typed(number, gap):
    code = code_of(pseudonym := f"p{number:08x}")
    assert not set(code) & set("0O1IL2Z5S6G8B")
    assert {pseudonym_in(case(f" {code.replace('-', gap)}\n")) for case in (str.lower, str.upper)} == {pseudonym}


def test_other_text_is_no_code():
    assert {pseudonym_in(text) for text in ("", "Ada", "p3fa9c1d2", "9MXV-FR9", "YYYY-YYYY")} == {None}


def test_a_code_finds_a_renamed_visit_and_an_archived_score_and_spares_all_else(database, home, tmp_path):
    folder = write_session(tmp_path / "out", levels=1, database=database)
    code, other = code_of(layout.pseudonym_of(folder)), code_of("p00000001")
    save_summary(folder, Summary(code=code))
    for one in (code, other):
        save_card(folder, one, bytes(40))
        leaderboard.Leaderboard(home / "leaderboard.jsonl", 1).add("AB", 1, codes=(one,))
    shutil.copy(folder / f"card-{code}.png", folder / "to print.PNG")
    (folder / "photo.png").write_bytes(b"mine")
    folder = folder.rename(folder.with_name("best"))
    archive = leaderboard.start_new_day(rehearsal=False)
    assert "No visit to a booth has that code" in refused("forget", code_of("p00000002"), "--yes")
    invoke("forget", code.lower(), "--yes")
    assert {path.name for path in folder.iterdir()} == {f"card-{other}.png", "photo.png"}
    assert [one.codes for one in leaderboard.read_entries(archive / "leaderboard.jsonl")] == [(other,)]
