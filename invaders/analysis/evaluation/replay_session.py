"""Play a logged session again through the game's own decoder stage."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import msgspec
from threadpoolctl import threadpool_limits

from invaders.analysis.evaluation.findings import Findings, findings_of
from invaders.analysis.evaluation.replayed_head import ReplayedHead
from invaders.config.decoders import DECODERS, has_free_aim, require_free_aim
from invaders.config.own_decoder import is_own
from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings, Teaming
from invaders.config.settings_file import load_settings
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.engine.decoding.pipeline import LAG_S
from invaders.engine.games.stopping import Beliefs, FreeAimRule, Posteriors, RepetitionRule
from invaders.errors import InvadersError
from invaders.game.events import Event, GameOver, Shot
from invaders.game.free_aim import SURE
from invaders.game.grid import Group
from invaders.game.rules import Level, rivals_scores
from invaders.p300.choice import decoder_for
from invaders.p300.database import Database, load_database
from invaders.p300.decoder import Belief, Memory
from invaders.session import layout
from invaders.session.journal import PosteriorSummary
from invaders.session.levels import LoggedGame, LoggedLevel, LoggedPick, LoggedRepetition
from invaders.session.logged import Session
from invaders.session.partners import partner_of
from invaders.session.reading import read_session
from invaders.session.versioned import read_memory
from invaders.sources.files.recording import file_digest

_MOST_LISTED = 5
_NO_PARTNER = "The partner's session is not here: they were forgotten or not recorded, or it has been moved or damaged."
_CANNOT: dict[Teaming | None, str] = {
    "together": f"{_NO_PARTNER} The live shots came from both heads, so they cannot be given again. "
    "The replayed shots are what this head would have fired alone.",
    "versus": f"{_NO_PARTNER} Their shots cannot be given again, and stand as they were fired. "
    "Only this player's are replayed.",
    None: "This was a game for two, and a bare XDF file is replayed for one head, so the live shots cannot be given "
    "again. The replayed shots are what this head would have fired alone. The game's own session folders replay both.",
}


@dataclass
class ReplayedLevel:
    """A decoder that needs more repetitions than the live one did runs out of EEG, and leaves `level` unfinished."""

    live: LoggedLevel
    level: Level
    heard: list[tuple[LoggedRepetition, Belief]] = field(default_factory=list)  # by the session's own player
    counted: list[LoggedRepetition] = field(default_factory=list)

    @property
    def shots(self) -> list[int]:
        return self.level.shots

    @property
    def fired(self) -> list[Shot]:
        return [shot for volley in self.level.volleys for shot in volley]

    def described(self) -> dict[str, object]:
        probabilities = [max(belief.probabilities) for repetition, belief in self.heard if repetition.shot]
        return _described(self, self.live.target, probabilities, finished=self.level.over)

    def in_words(self) -> list[str]:
        """The target, the live shots and the replayed ones."""
        both = (self.live.fired, self.live.shots), (self.fired, self.shots)
        lines = (f"{_listed(fired)} ({self.live.outcome_of(shots)})".strip() for fired, shots in both)
        return [str(self.live.target), *lines]


@dataclass
class ReplayedPick:
    """Its EEG ends at the live shot, so a decoder that is not yet sure by then fires none."""

    live: LoggedPick
    posteriors: list[PosteriorSummary] = field(default_factory=list)  # up to the shot
    fired: list[Shot] = field(default_factory=list)
    chance: float = 0.0  # at the shot

    @property
    def shots(self) -> list[int]:
        return [shot.alien for shot in self.fired]

    def described(self) -> dict[str, object]:
        finished = bool(self.fired) or self.live.timed_out
        return _described(self, self.live.target, [self.chance] * bool(self.fired), finished=finished)

    def in_words(self) -> list[str]:
        uncued = "(rest)" if self.live.rest else "(free aim)"
        return [
            uncued if self.live.target is None else str(self.live.target),
            *(_listed(fired) or "(no shot)" for fired in (self.live.fired, self.fired)),
        ]


def _listed(fired: Sequence[Shot]) -> str:
    return " ".join(shot.in_brief for shot in fired)


def _aliens(fired: Sequence[Shot]) -> list[int]:
    return [shot.alien for shot in fired]


def _described(
    one: ReplayedLevel | ReplayedPick, target: int | None, probabilities: list[float], *, finished: bool
) -> dict[str, object]:
    who = {"players": [shot.players for shot in one.fired], "live_players": [shot.players for shot in one.live.fired]}
    return {
        **(who if any(who["live_players"]) else {}),
        "game": one.live.game,
        "level": one.live.number,
        "target": target,
        "shots": _aliens(one.fired),
        "live_shots": _aliens(one.live.fired),
        "finished": finished,
        "probabilities": probabilities,
    }


@dataclass(frozen=True)
class Replay:
    session: Session
    settings: Settings
    database: Database
    levels: list[ReplayedLevel]
    picks: list[ReplayedPick]
    warnings: tuple[str, ...]
    as_played: bool  # whether no other setting was asked for
    partner: Session | None = None
    alone: bool = False  # the live shots came from two heads, and these from one
    returning: bool = False  # the decoder began from the memory that the live one had
    findings: Findings = field(default_factory=Findings)

    @property
    def selections(self) -> list[ReplayedLevel | ReplayedPick]:
        """The levels and the picks, in the order of play."""
        both: list[ReplayedLevel | ReplayedPick] = [*self.levels, *self.picks]
        return sorted(both, key=lambda one: one.live.selection)

    @property
    def different(self) -> list[ReplayedLevel | ReplayedPick]:
        return [one for one in self.selections if _aliens(one.fired) != _aliens(one.live.fired)]

    @property
    def same_as_live(self) -> bool | None:
        """None if that cannot be told."""
        return None if self.alone else not self.different

    def events(self) -> list[Event]:
        """The markers to show: the live game's, but with the replayed shots in classic if other settings were tried.

        In free aim another shot would have led to other flashes.
        """
        events: list[Event] = []
        for game in self.session.played.games:
            if not game.levels:
                events += [event for event, _ in game.markers]
                continue
            levels = []
            for one in (one for one in self.levels if one.live.game == game.number):
                level = Level(one.live.number, one.live.target, one.live.procedure, game.team)
                events.append(level.started())
                live = [repetition.volley for repetition in one.live.counted if repetition.volley]
                volleys = live if self.as_played else one.level.volleys
                for repetition in one.live.counted if self.as_played else one.counted:
                    events += [level.flashed(Group(flash.group, flash.aliens)) for flash in repetition.flashes]
                    if level.count(volley := next(iter(volleys[len(level.volleys) :]), [])):
                        events += volley
                levels.append(level)
            scores = rivals_scores(levels)
            events.append(GameOver(max(scores or [sum(level.points for level in levels)]), scores))
        return events


def replay_session(session: Session, **changes: object) -> Replay:
    """`changes` are settings to try in place of the session's own; None leaves one as it was.

    A partner's session is replayed with it, and with the same changes but for the delay.
    """
    given = {name: value for name, value in changes.items() if value is not None}
    warnings = list(session.warnings)
    settings, database, stage, returning = _stage_for(session, given, warnings)
    levels_only = not has_free_aim(settings.decoder)
    # A user's own decoder has to be named again, and that is no change.
    named_again = is_own(settings.decoder) and session.description and session.description.settings.decoder
    changed = given.keys() - {"decoder"} if settings.decoder == named_again else given.keys()
    if levels_only and session.picks:
        if not session.levels:
            require_free_aim(settings.decoder)
        warnings.append(f"The {settings.decoder} decoder has no free aim, so only the classic levels are replayed.")

    asked_s = {each.onsets_s[0] for level in session.levels for each in level.repetitions}
    heads = {session.player: ReplayedHead(session, stage, asked_s, levels_only=levels_only)}
    partner, team = read_partner(session), session.team if session.description else None
    if partner:
        theirs = list(partner.warnings)
        _, _, stage, _ = _stage_for(
            partner, {name: value for name, value in given.items() if name != "delay_ms"}, theirs
        )
        heads[partner.player] = ReplayedHead(partner, stage, asked_s, levels_only=levels_only)
        warnings += [f"The partner's session: {warning}" for warning in theirs]
    elif session.team:
        warnings.append(_CANNOT[team])

    with threadpool_limits(1):
        window = _Window(session, heads, team, levels_only=levels_only)
    alone = bool(session.team and not partner and team != "versus")
    heard = [pair for level in window.levels for pair in level.heard]
    beliefs = {each.onsets_s[-1]: belief for each, belief in heard}
    beliefs |= {until_s: posterior.belief for until_s, posterior in heads[session.player].posteriors.items()}
    findings = findings_of(
        [beliefs[time_s] for time_s in sorted(beliefs)],
        [score for _, belief in heard for score in belief.flash_scores],
        [bool(flash.is_target) for each, _ in heard for flash in each.flashes],
    )
    replay = Replay(
        session,
        settings,
        database,
        window.levels,
        window.picks,
        tuple(warnings),
        not changed,
        partner,
        alone,
        returning,
        findings,
    )
    if replay.same_as_live or changed or alone:
        return replay
    # A bare file does not name its decoder, so each of the others is tried.
    for name in () if session.description or session.picks else DECODERS:
        if name != settings.decoder and (other := replay_session(session, decoder=name)).same_as_live:
            return dataclasses.replace(other, warnings=(*warnings, f"The live shots are those of --decoder {name}."))
    return dataclasses.replace(replay, warnings=(*warnings, why_different(replay)))


def read_partner(session: Session) -> Session | None:
    """None also if the partner's session cannot be read, which must not cost this player theirs."""
    with contextlib.suppress(InvadersError):
        return read_session(folder) if session.description and (folder := partner_of(session.path)) else None
    return None


def _stage_for(
    session: Session, given: Mapping[str, object], warnings: list[str]
) -> tuple[Settings, Database, P300Stage, bool]:
    """The last says whether the stage begins from the player's memory."""
    live = session.description.settings if session.description else Settings()
    asked = load_settings(None, **given)
    settings = msgspec.structs.replace(live, **{name: getattr(asked, name) for name in given})
    database = load_database(Path(asked.db)) if asked.db else _own_database(session)
    if "db" in given and database.person_with(file_digest(session.xdf)):
        warnings.append("This database was built from this very session, so the result flatters it.")

    memory: Memory | None = None
    same_database = "db" not in given or (
        session.description and session.description.database_digest == database.digest
    )
    if session.description and session.description.returning:
        if settings.decoder == live.decoder and same_database:
            memory = read_memory(session.path / layout.MEMORY, "Restore it from a backup.")
        else:
            warnings.append("The live decoder knew the player from earlier sessions. This one starts afresh.")
    stage = P300Stage(partial(decoder_for, settings, database), settings.adapt, memory=memory)
    return settings, database, stage, memory is not None


def why_different(replay: Replay) -> str:
    """Where, and why, a replay with the session's own settings is not the live game."""
    if replay.alone:
        return _CANNOT["together" if replay.session.description else None]
    places = [f"game {one.live.game} level {one.live.number}" for one in replay.different]
    listed = ", ".join(places[:_MOST_LISTED]) + ", ..." * (len(places) > _MOST_LISTED)
    where = f"would shoot otherwise in {len(places)} of {len(replay.selections)} levels ({listed})"
    if not (description := replay.session.description):
        return (
            f"The live shots stand as they were fired. This replay {where}. A bare XDF file does not say which "
            "release, settings, database or player's memory the game used, nor exactly when samples arrived. "
            "The game's own session folder does."
        )
    return (
        f"The live shots stand as they were fired. Today's decoder {where}. The decoder changes between versions, "
        f"and this session was played on {description.started:%Y-%m-%d} with "
        f"{description.software.get('brain-invaders', 'an unknown one')}."
    )


def _own_database(session: Session) -> Database:
    copy = session.path / layout.DATABASE
    if session.description and copy.exists():
        return load_database(copy)
    shipped = load_database(GENERIC_DATABASE)
    if session.description and session.description.database_digest != shipped.digest:
        raise InvadersError(f"{copy} is missing, and the session did not use the shipped database. Pass one with --db.")
    return shipped


class _Window:
    """The window's part in a replay: it asks each player's decoder what the live game did, and fires on the answers."""

    def __init__(
        self, session: Session, heads: Mapping[int, ReplayedHead], team: Teaming | None, *, levels_only: bool
    ) -> None:
        self._heads = heads
        self._own = session.player
        self._team = team
        self._were_sure_s = {one.until_s for one in session.entries(PosteriorSummary) if one.chance >= SURE}
        self.levels: list[ReplayedLevel] = []
        for game in session.played.games:
            rule = RepetitionRule(team)
            self.levels += [self._play(level, rule) for level in game.levels]
        for head in heads.values():
            head.finish()
        games = [] if levels_only else session.played.games
        self.picks = [self._pick(pick, game) for game in games for pick in game.picks]

    def _play(self, live: LoggedLevel, rule: RepetitionRule) -> ReplayedLevel:
        """With other settings, the EEG may run out before the level is over."""
        replayed = ReplayedLevel(live, level := Level(live.number, live.target, live.procedure, self._team))
        asked: list[tuple[LoggedRepetition, Beliefs]] = []

        def evidence() -> Iterator[Beliefs]:
            for repetition in live.repetitions:
                onset_s, awaited = repetition.onsets_s[0], repetition.heard
                answers = {who: head.answer(onset_s, level.alive, awaited=awaited) for who, head in self._heads.items()}
                asked.append((repetition, {who: belief for who, belief in answers.items() if belief}))
                yield asked[-1][1]

        for volley in rule.play(level, evidence(), lambda shots: self._with_missing_rival(shots, asked[-1][0].volley)):
            if volley is not None:
                repetition, beliefs = asked[-1]
                replayed.counted.append(repetition)
                replayed.heard += [(repetition, belief) for who, belief in beliefs.items() if who == self._own]
        return replayed

    def _pick(self, live: LoggedPick, game: LoggedGame) -> ReplayedPick:
        replayed, rule = ReplayedPick(live), FreeAimRule(self._team)
        times_s = [onset_s + LAG_S for repetition in live.repetitions for onset_s in repetition.onsets_s]

        def evidence() -> Iterator[Posteriors]:
            for until_s in times_s:
                answers = {who: answer for who, head in self._heads.items() if (answer := head.posteriors.get(until_s))}
                replayed.posteriors += [answer.summary() for who, answer in answers.items() if who == self._own]
                yield {who: answer.belief.posterior for who, answer in answers.items()}

        rule.judge(evidence(), self._heads)
        # The live game too was sure, but only as it ended or was left.
        too_late = not live.shot and (self._were_sure_s.intersection(times_s) or (game.team and live is game.picks[-1]))
        if not too_late:
            replayed.fired = self._with_missing_rival(rule.shots(live.number, len(live.repetitions)), live.fired)
            replayed.chance = rule.chance
        return replayed

    def _with_missing_rival(self, shots: Sequence[Shot], live: Sequence[Shot]) -> list[Shot]:
        """The live shots of a rival whose EEG is not here are taken as they were."""
        if self._team != "versus":
            return list(shots)
        theirs = [shot for shot in live if self._heads.keys().isdisjoint(shot.players or ())]
        return sorted([*shots, *theirs], key=lambda shot: shot.players or ())
