"""Gather a session's figures and tables into one page that needs no other file and no network."""

from collections import Counter
from pathlib import Path

import matplotlib.style
import msgspec
import numpy as np

from invaders import __version__
from invaders.analysis.evaluation.findings import findings_of
from invaders.analysis.evaluation.replay_session import Replay, read_partner, replay_session, why_different
from invaders.analysis.export.tidy_rows import LONGEST_BREAK_S, selection_rows
from invaders.analysis.report import eeg_figures, game_figures, methods, responses
from invaders.analysis.report.channels import WINDOW_S, Channels, grade_channels
from invaders.analysis.report.decoding import clustered_auc, decoding_of
from invaders.analysis.report.free_aim import free_aim_of, picks_figure
from invaders.analysis.report.pair import parts_of, shots_figure
from invaders.analysis.report.performance import BITS_DEFINITION, performance_of
from invaders.analysis.report.style import STYLE, as_uri
from invaders.analysis.report.template import check_page_place, template, write_page
from invaders.errors import InvadersError
from invaders.game.events import TrialEnded, TrialStarted, Triggered
from invaders.game.grid import ALIENS
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.session import layout
from invaders.session.journal import Frames, TrainingResult
from invaders.session.logged import Session
from invaders.session.players import all_players, note_made


def write_report(session: Session, out: Path | None = None, *, named: bool = False) -> Path:
    """Returns where the page went. It replaces an earlier page, and nothing else."""
    path = out or (session.path / layout.REPORT if session.description else session.path.with_suffix(".html"))
    check_page_place(path)
    name = _player_name(session, path) if named else None
    partner = read_partner(session)
    # Forgetting the partner leaves this player's folder as it is, so none of their EEG may go into it.
    shown = partner if not _is_in_a_session(path) else None
    write_page(path, render(session, name, partner, with_partner=shown is not None))
    note_made("report", path, [one.pseudonym for one in (session, shown) if one])
    return path


def _is_in_a_session(path: Path) -> bool:
    return any((folder / layout.DESCRIPTION).exists() for folder in path.resolve().parents)


def _player_name(session: Session, path: Path) -> str:
    if _is_in_a_session(path):
        raise InvadersError("A session folder holds no real name. With --named, give --out a place outside it.")
    for player in all_players()[0]:
        if player.pseudonym == session.pseudonym:
            return player.name
    raise InvadersError("This session is not that of a player known on this computer. Leave --named out.")


def render(
    session: Session, name: str | None = None, partner: Session | None = None, *, with_partner: bool = False
) -> str:
    stamps_s = [stretch.data.stamps_s for stretch in session.stretches]
    start_s = float(np.nanmin(stamps_s[0]))
    replay, remarks = _replayed(session)
    free_aim = free_aim_of(session, replay)
    channels = grade_channels(session)
    averages = responses.average_responses(session, channels.good)
    conduct = [methods.conduct_of(session, channels, averages)]
    # The reader's own matplotlibrc must not change the page.
    with matplotlib.style.context(STYLE, after_reset=True):
        return template("report.html.j2").render(
            session=session,
            title=name or (session.block and session.block.participant) or session.pseudonym or session.path.name,
            header=session.main_stretches[0].connection.header,
            duration_s=round(float(np.nanmax(stamps_s[-1])) - start_s),
            settings=msgspec.structs.asdict(session.description.settings) if session.description else {},
            version=__version__,
            eeg=_eeg(session, start_s, channels, averages),
            remarks=remarks,
            replayed={one.live.selection: one.in_words()[-1] for one in replay.different}
            if replay and not replay.alone
            else {},
            game=_game(session, replay),
            free_aim=free_aim,
            bits_definition=BITS_DEFINITION,
            longest_break_s=LONGEST_BREAK_S,
            conduct=conduct[0],
            methods=[
                words(conduct)
                for words in (methods.recording_in_words, methods.games_in_words, methods.exclusions_in_words)
            ],
            picks_figure=free_aim and as_uri(picks_figure(free_aim)),
            pair=_pair(session, partner, start_s, with_partner=with_partner),
            timing=_timing(session),
            switch=_switch(session, start_s),
        )


def _replayed(session: Session) -> tuple[Replay | None, tuple[str, ...]]:
    """Today's decoder on the session, and what the page must say of that."""
    try:
        replay = replay_session(session)
    except InvadersError as error:
        return None, (f"The shots are the live ones, and could not be compared with a replay. {error}",)
    return replay, (*([] if replay.same_as_live else [why_different(replay)]), *replay.findings.warnings)


def _eeg(
    session: Session, start_s: float, channels: Channels, averages: responses.Responses | None
) -> dict[str, object]:
    labels = session.cap.labels
    return {
        "channels": channels,
        "order": eeg_figures.front_to_back(labels),
        "window_s": WINDOW_S,
        "quality_figure": len(channels.grades) and as_uri(eeg_figures.quality_figure(channels, labels, start_s)),
        "responses": averages,
        "band_hz": responses.BAND_HZ,
        "reject_ratio": responses.REJECT_RATIO,
        "responses_figure": averages and as_uri(eeg_figures.responses_figure(averages, channels, labels)),
        "difference_figure": averages and as_uri(eeg_figures.difference_figure(averages, channels, labels)),
        "mapped": len(eeg_figures.mapped_channels(channels, labels)),
        "map_window_ms": eeg_figures.MAP_WINDOW_MS,
    }


def _game(session: Session, replay: Replay | None) -> dict[str, object]:
    decoding = decoding_of(session, replay)
    auc = decoding and clustered_auc(decoding.scores, decoding.is_target, decoding.shots)
    levels = session.levels
    classic = performance_of([row for row in selection_rows(session.played) if row.task == "classic"])
    return {
        "auc": auc,
        "performance": classic,
        "delay_ms": decoding and findings_of(decoding.beliefs, decoding.scores, decoding.is_target).delay_ms,
        "finished": classic.levels,
        "hits": sum(level.outcome == "hit" for level in levels),
        "mean_repetitions": classic.repetitions,
        "shots_per_level": SHOTS_PER_LEVEL,
        "fixed": any(level.procedure.repetitions for level in levels),
        "spoiled": Counter(one.spoiled for level in levels for one in level.repetitions if one.spoiled),
        "scores_figure": decoding and auc and as_uri(game_figures.scores_figure(decoding)),
        "levels_figure": any(level.shots for level in levels) and as_uri(game_figures.levels_figure(levels, decoding)),
    }


def _pair(session: Session, partner: Session | None, start_s: float, *, with_partner: bool) -> dict[str, object] | None:
    if not session.team:
        return None
    shown, eeg = partner if with_partner else None, None
    if shown:
        channels = grade_channels(shown)
        eeg = _eeg(shown, start_s, channels, responses.average_responses(shown, channels.good))
    return {
        "parts": parts_of(session),
        "figure": as_uri(shots_figure(session, start_s)),
        "partner": shown,
        "withheld": partner,
        "eeg": eeg,
        "game": shown and _game(shown, None),
    }


def _timing(session: Session) -> dict[str, object] | None:
    played = session.played
    gaps_s = [gap_s for one in played.repetitions for gap_s in np.diff(one.onsets_s)]
    if gaps_s and any(game.mode == "invasion" for game in played.games):
        # A group with nobody left in it leaves a beat empty, which is no fault of timing.
        beat_s = np.quantile(gaps_s, 0.1)
        thinned = [one for one in played.repetitions if len(one.alive) < ALIENS]
        gaps_s = [gap_s for one in played.repetitions if len(one.alive) == ALIENS for gap_s in np.diff(one.onsets_s)]
        gaps_s += [gap_s for one in thinned for gap_s in np.diff(one.onsets_s) if gap_s < 1.5 * beat_s]
    if not gaps_s:
        return None
    intervals_ms, frames = 1000 * np.array(gaps_s), [entry.timing for entry in session.entries(Frames)]
    return {
        "figure": as_uri(game_figures.timing_figure(intervals_ms, frames)),
        "interval_ms": intervals_ms.mean(),
        "spread_ms": intervals_ms.std(),
        "frames": frames,
        "lit_ms": 1000 * np.array([lit_s for timing in frames for lit_s in timing.lit_s]),
    }


def _switch(session: Session, start_s: float) -> dict[str, object] | None:
    began_s: dict[int, float] = {}
    trials_s, triggers = [], []
    for event, time_s in session.events:
        match event:
            case TrialStarted():
                began_s[event.trial] = time_s - start_s
            case TrialEnded() if event.trial in began_s:
                trials_s.append((began_s.pop(event.trial), time_s - start_s))
            case Triggered():
                triggers.append((time_s - start_s, event.item))
    if not (trials_s or triggers):
        return None
    return {
        "figure": as_uri(game_figures.switch_figure(trials_s, [time_s for time_s, _ in triggers])),
        "trials": len(trials_s),
        "triggers": triggers,
        "trainings": session.entries(TrainingResult),
    }
