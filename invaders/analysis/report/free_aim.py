"""The picks of free aim: how long they took, and how the decoder made up its mind."""

import itertools
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from invaders.analysis.evaluation.replay_session import Replay
from invaders.analysis.export.tidy_rows import SelectionRow, Task, selection_rows
from invaders.analysis.report.performance import Performance, performance_of
from invaders.analysis.report.style import GREY, OTHER, TARGET, new_figure
from invaders.engine.decoding.pipeline import LAG_S
from invaders.game.free_aim import SURE
from invaders.session.journal import PosteriorSummary
from invaders.session.levels import LoggedPick
from invaders.session.logged import Session

_COLOURS = {"Shot": OTHER, "Right pick": OTHER, "Wrong pick": TARGET, "False pick": TARGET, "No shot": GREY}


@dataclass(frozen=True)
class FreeAim:
    picks: list[LoggedPick]  # those with a flash
    posteriors: list[list[PosteriorSummary]]  # for each
    rows: list[SelectionRow]  # for each

    @property
    def shots(self) -> int:
        return sum(len(pick.shots) for pick in self.picks)

    @property
    def performance(self) -> Performance:
        return performance_of(self.rows)

    @property
    def tasks(self) -> set[Task]:
        return {row.task for row in self.rows}

    @property
    def last(self) -> PosteriorSummary | None:
        return next((some[-1] for some in reversed(self.posteriors) if some), None)


def free_aim_of(session: Session, replay: Replay | None) -> FreeAim | None:
    """With the live decoder's posteriors; for a bare XDF file, which has none, with those of a replay."""
    if not (picks := [pick for pick in session.picks if pick.repetitions]):
        return None
    rows = [row for row in selection_rows(session.played) if row.task != "classic"]
    if not session.description:
        replayed = {one.live.selection: one.posteriors for one in replay.picks} if replay else {}
        return FreeAim(picks, [replayed.get(pick.selection, []) for pick in picks], rows)
    # Not by ticket: one of two players may keep their evidence, and so their ticket, through several picks.
    answers = {answer.until_s: answer for answer in session.entries(PosteriorSummary)}
    due_s = [[onset_s + LAG_S for repetition in pick.repetitions for onset_s in repetition.onsets_s] for pick in picks]
    return FreeAim(picks, [[answers[until_s] for until_s in own if until_s in answers] for own in due_s], rows)


def picks_figure(free_aim: FreeAim) -> Figure:
    figure = new_figure(2.9)
    times, chances = figure.subplots(1, 2)
    picks = free_aim.picks
    kinds = [_kind(row) for row in free_aim.rows]
    for kind in dict.fromkeys(kinds):
        bars = {number: row.seconds for number, row in enumerate(free_aim.rows, 1) if _kind(row) == kind}
        times.bar(list(bars), list(bars.values()), 0.7, color=_COLOURS[kind], label=kind)
    for number, (before, pick) in enumerate(itertools.pairwise(picks), 2):
        if pick.game != before.game:
            times.axvline(number - 0.5, color=GREY, linewidth=0.7, linestyle="--")
    times.set(xlabel="Pick, counted through all games", ylabel="Seconds", xlim=(0.4, len(picks) + 0.6))
    times.xaxis.set_major_locator(MaxNLocator(10, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    for pick, posteriors, kind in zip(picks, free_aim.posteriors, kinds, strict=True):
        since_s = [one.until_s - pick.repetitions[0].onsets_s[0] for one in posteriors]
        chances.plot(since_s, [one.chance for one in posteriors], color=_COLOURS[kind], linewidth=0.8, alpha=0.6)
    chances.axhline(SURE, color="black", linewidth=0.8, linestyle="--", label="Sure enough to fire")
    chances.set(xlabel="Seconds since the pick's first flash", ylabel="Chance of the likeliest alien")
    chances.set(xlim=(0, None), ylim=(0, 1))
    figure.legend(loc="outside upper right", ncols=4)
    return figure


def _kind(row: SelectionRow) -> str:
    if not row.shots:
        return "No shot"
    return {"free": "Shot", "rest": "False pick", "cued": "Right pick" if row.correct else "Wrong pick"}[row.task]
