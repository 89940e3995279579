import pytest

from invaders.errors import InvadersError
from invaders.session.leaderboard import Leaderboard

VERSION_1 = b'\n{"initials":"ADA","score":96000,"levels":9,"date":"2026-12-21","version":1}'


def ranking(path, levels=9):
    return [(entry.initials, entry.score) for entry in Leaderboard(path, levels).entries]


def test_a_crash_at_any_byte_loses_at_most_the_score_being_written(tmp_path):
    path = tmp_path / "board"
    for cut in range(len(VERSION_1)):
        path.write_bytes(VERSION_1 + VERSION_1[:cut])
        Leaderboard(path, 9).add("ÉVE", 100_000)
        assert ranking(path) == [("ÉVE", 100_000), ("ADA", 96_000)]


def test_games_of_another_length_are_kept_but_ranked_apart(tmp_path):
    path = tmp_path / "board"
    path.write_bytes(VERSION_1)
    Leaderboard(path, 3).add("BO", 1)
    assert (ranking(path, 3), ranking(path, 9)) == ([("BO", 1)], [("ADA", 96_000)])


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "board").write_text('{"version": 3}')
    with pytest.raises(InvadersError, match=r"version 3.*Upgrade"):
        Leaderboard(tmp_path / "board", 9)


def test_a_score_that_cannot_be_stored_is_still_shown_with_a_warning(tmp_path):
    (tmp_path / "file").touch()
    board = Leaderboard(tmp_path / "file" / "board", 9)
    entry = board.add("ADA", 5)
    assert board.entries == [entry]
    assert "Cannot write" in board.warning


def test_old_scores_are_not_ranked_against_new_rules_and_today_holds_only_todays(tmp_path):
    path = tmp_path / "board"
    path.write_bytes(VERSION_1.replace(b"2026", b"2020"))
    Leaderboard(path, 9, rules=2).add("NEW", 1, assisted=True)
    Leaderboard(path, 9).add("BO", 2)
    assert [(one.initials, one.assisted) for one in Leaderboard(path, 9, rules=2).entries] == [("NEW", True)]
    assert ranking(path) == [("ADA", 96_000), ("BO", 2)]
    assert [one.initials for one in Leaderboard(path, 9).today()] == ["BO"]


def test_signing_a_score_leaves_every_other_line_as_it_was(tmp_path):
    path = tmp_path / "board"
    path.write_bytes(before := VERSION_1 + b"\nmy note \xff" + VERSION_1[:20])
    board = Leaderboard(path, 9)
    board.add("???", 7)
    board.sign(board.add("???", 7), "BO")
    assert path.read_bytes().startswith(before)
    assert ranking(path) == [("ADA", 96_000), ("???", 7), ("BO", 7)]
