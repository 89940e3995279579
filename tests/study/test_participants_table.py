import pytest

from invaders.analysis.export.participants import fill_in
from invaders.errors import InvadersError
from invaders.study.participants_table import read_participants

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
