import pytest

from invaders.config.windows_names import on_windows
from invaders.errors import InvadersError


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("C:/Données de Zoë/李 1.edf", r"C:\Données de Zoë\李 1.edf"),
        (r"data.\day 1 \report.html. ", r"data\day 1\report.html"),
        (r"..\.hidden\console\COM10\con-1.edf", r"..\.hidden\console\COM10\con-1.edf"),
        (r"\\con\share\a", r"\\con\share\a"),
        (r"\\?\C:\a.", r"\\?\C:\a."),
        ("C:a", "C:a"),
        (".", "."),
    ],
)
def test_a_path_is_read_as_windows_reads_it(typed, meant):
    assert on_windows(typed) == meant


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("CON", "CON for a device"),
        ("nul.html", "NUL for a device"),
        (r"C:\data\aux\a.edf", "AUX for a device"),
        ("com1 .tar.gz", "COM1 for a device"),
        ("prn.", "PRN for a device"),
        ("report 10:30.html", "no ':' in a name"),
        ("why?", "no '\\?' in a name"),
        ('C:\\my data"', "no backslash"),
        ("C:\\data\new", r"data\?ew .* no '\\n' in a name"),
    ],
)
def test_a_name_that_no_file_can_have_is_refused(typed, cause):
    with pytest.raises(InvadersError, match=cause):
        on_windows(typed)
