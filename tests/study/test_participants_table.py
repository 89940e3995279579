import shutil

import pytest

from invaders.analysis.export.participants import fill_in
from invaders.errors import InvadersError
from invaders.study.participants_table import read_participants
from tests.in_process import invoke
from tests.studies import sit

SAVED = {
    "plain": ("utf-8", "participant,age,group\n007,31.5,contrôle\nP02,,\n"),
    "french": ("cp1252", "sep=;\r\nCode ;Age;Group;;\r\n7;31,5;contrôle;;\r\np02;NA;;;\r\n;;;;\r\n"),
    "unicode": (
        "utf-16",
        'Our subjects, May\r\n\r\nAge\tSubject ID\t"Group"\r\n31,5\tsub-007\t"contrôle "\r\n\tP02\r\n',
    ),
    "named": (
        "utf-8-sig",
        'Name,participant_id,age,E-mail,group\r"Doe, J",\'007,"31,5",j@example.org,contrôle\r,P02\r',
    ),
}


@pytest.mark.parametrize("saved", SAVED)
def test_any_spreadsheets_table_reads_alike(tmp_path, saved):
    encoding, text = SAVED[saved]
    (tmp_path / "people.csv").write_bytes(text.encode(encoding))
    table = read_participants(tmp_path / "people.csv")
    assert [table.row_of(code) for code in ("007", "P02", "P03")] == [{"age": "31.5", "group": "contrôle"}, {}, None]
    assert list(table.headings) == ["age", "group"]
    assert bool(table.warnings) == (saved in ("french", "named"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("P01,31\n", "no row of column names"),
        ("code,age\nP01,31\nP01,32\n", "line 3: .* two rows"),
        ("code,age\nP01,31,5\n", "line 2: there are more cells"),
        ("code,age,Age\nP01,31,5\n", "two columns"),
        ('code,age\nP01,"31\nP02,32\n', "line 2: a quote"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(tmp_path, text, said):
    (tmp_path / "people.csv").write_text(text)
    with pytest.raises(InvadersError, match=said):
        read_participants(tmp_path / "people.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_an_edited_table_gains_facts_and_loses_none(tmp_path, encoding):
    path = tmp_path / "participants.tsv"
    path.write_bytes("note;participant_id;age\r\né;sub-A;30\r\n;sub-B;n/a\r\nx;sub-C\r\n".encode(encoding))
    facts = {"sub-A": {"age": "31", "hand": "left"}, "sub-B": {"age": "40"}}
    [warning] = fill_in(path, ["age", "hand"], facts)
    assert 'keeps "30" as the age of sub-A' in warning
    filled = "note;participant_id;age;hand\r\né;sub-A;30;left\r\n;sub-B;40;n/a\r\nx;sub-C;;n/a\r\n"
    assert path.read_bytes() == filled.encode(encoding)


BLOCK = 'levels = 1\nrepetitions = 1\n[[block]]\ncondition = "a"\n'
TABLE = "code,Vrijwilliger,Geboren,Sex,Glasses,Recording site\nP1,Erika Muster,1964-08-12,F,yes,Lyon\n"


def test_only_the_usual_and_the_listed_columns_are_shared(tmp_path):
    (protocol := tmp_path / "pace.toml").write_text('participant_columns = ["glasses", "shoes"]\n' + BLOCK)
    sit(protocol, "P1", data := tmp_path / "data")
    (data / "participants.csv").write_text(TABLE)
    shared = tmp_path / "shared"
    for command, out in (("export", shared), ("report", shared / "page.html")):
        said = invoke(command, data, "--out", out).stderr
        assert 'left out: "Vrijwilliger", "Geboren", "Recording site".' in said
        assert f"{protocol}, as in participant_columns" in said
        assert 'no column "shoes"' in said
    assert (shared / "participants.tsv").read_text() == "participant_id\tsex\tglasses\nsub-P1\tF\tyes\n"
    assert (shared / "page.csv").read_text().endswith(",F,yes\n")
    written = b"".join(file.read_bytes() for file in shared.rglob("*") if file.is_file())
    assert not [word for word in (b"Erika Muster", b"1964-08-12", b"Vrijwilliger") if word in written]
    protocol.write_text(BLOCK)
    assert "already has these columns, which are kept: glasses." in invoke("export", data, "--out", shared).stderr


def test_the_list_of_columns_can_change_after_the_data_were_collected(tmp_path):
    def shared(study):
        return list(read_participants(table, study).headings)

    (table := tmp_path / "people.csv").write_text(TABLE)
    (protocol := tmp_path / "pace.toml").write_text("participant_columns = glasses\n" + BLOCK)
    sit(protocol, "P1", data := tmp_path / "data")
    protocol.write_text('participant_columns = ["Recording site"]\n' + BLOCK)
    assert (shared(None), shared(data)) == (["sex"], ["sex", "recording_site"])
    moved = shutil.copytree(data, tmp_path / "elsewhere" / "data")
    (moved.parent / "pace.toml").write_text('name = "other"\nparticipant_columns = ["Geboren"]\n' + BLOCK)
    assert shared(moved) == ["sex", "glasses"]
    shutil.copy(protocol, moved / "protocol.toml")
    assert shared(moved) == ["sex", "recording_site"]
    assert sit(protocol, "P2", data)
