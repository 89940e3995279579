"""Write the page across participants, and its table beside it."""

import dataclasses
import warnings
from pathlib import Path

import matplotlib.style

from invaders import __version__
from invaders.analysis.export.cells import as_text, for_a_spreadsheet
from invaders.analysis.group import figures
from invaders.analysis.group.measures import P300_SITES, P300_WINDOW_S
from invaders.analysis.group.summary import CHECKS, OUTCOMES, Summary
from invaders.analysis.group.table import Group
from invaders.analysis.report import methods
from invaders.analysis.report.performance import BITS_DEFINITION, FINDING_S
from invaders.analysis.report.responses import BAND_HZ
from invaders.analysis.report.style import STYLE, as_uri
from invaders.analysis.report.template import check_page_place, template, write_page
from invaders.session.own_files import check_replaceable
from invaders.session.players import note_made


def table_beside(page: Path) -> Path:
    """Refuses a place where either would take that of a file which is not a report's."""
    check_page_place(page)
    table = page.with_suffix(".csv")
    check_replaceable(table, "table")
    return table


def write_group_report(group: Group, page: Path) -> None:
    table = table_beside(page)
    frame = group.frame().map(lambda cell: as_text(cell) if isinstance(cell, str) else cell)
    write_page(page, _render(group, table.name))
    write_page(table, for_a_spreadsheet(frame.to_csv(index=False, float_format="%.6g", lineterminator="\n")))
    for path in (page, table):
        note_made("report", path, group.pseudonyms)


def _methods(group: Group, summary: Summary) -> list[tuple[str, str]]:
    """Paragraphs on the sessions that are in the means, each with the conditions that it is about, if not all."""
    sessions = [conduct for some in summary.conducts.values() for conduct in some]
    size = (
        f"The data are {methods.counted(len(sessions), 'session')} of {methods.counted(summary.people, 'participant')}"
    )
    if len(summary.visits) > 1:
        size += f" ({methods.listed([f'{summary.people_at(visit)} at visit {visit}' for visit in summary.visits])})"
    exclusions = [methods.exclusions_in_words(sessions)]
    if group.blocks_left_out:
        exclusions.append(f"Blocks that were cut off or played again later are excluded ({group.blocks_left_out}).")
    if others := sum(row.sessions for row in group.rows) - len(sessions):
        exclusions.append(f"Sessions of simulated EEG are excluded ({others}).")
    if any(place.practice for place in summary.places.values()):
        exclusions.append("Practice blocks are in no difference and no grand average.")
    return [
        ("", f"{size}. {methods.recording_in_words(sessions)}"),
        *((name, methods.games_in_words(some)) for name, some in summary.conducts.items()),
        ("", " ".join(exclusions)),
    ]


def _render(group: Group, table: str) -> str:
    summary = Summary(group)
    # The lab's words are not formulas, and the browser has the letters that matplotlib's font lacks.
    style = STYLE | {"text.parse_math": False, "svg.fonttype": "none"}
    with matplotlib.style.context(style, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        drawn = [figures.outcomes_figure(summary), figures.grand_average_figure(summary)]
        outcomes_figure, waves_figure = (figure and as_uri(figure) for figure in drawn)
    return template("group.html.j2").render(
        title=", ".join(dict.fromkeys(row.study for row in group.rows if row.study)) or "Sessions",
        group=dataclasses.replace(group, notes=[note for note in group.notes if note not in group.private_notes]),
        summary=summary,
        outcomes=summary.known(OUTCOMES),
        checks=summary.known(CHECKS),
        outcomes_figure=outcomes_figure,
        waves_figure=waves_figure,
        table=table,
        methods=_methods(group, summary),
        bits_definition=BITS_DEFINITION,
        finding_s=FINDING_S,
        band_hz=BAND_HZ,
        p300_sites=P300_SITES,
        p300_window_ms=[round(1000 * edge_s) for edge_s in P300_WINDOW_S],
        version=__version__,
    )
