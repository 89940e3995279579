"""The sentences of a paper's methods section, filled from the logs of one session or of many."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from invaders.analysis.export.game_setup import GameSetup, setup_of, task_in
from invaders.analysis.report.channels import Channels
from invaders.analysis.report.responses import REJECT_RATIO, Responses
from invaders.game.frames import FrameTiming
from invaders.game.rules import SHOTS_PER_LEVEL
from invaders.session.achieved_timing import achieved_timing
from invaders.session.journal import Frames
from invaders.session.logged import Session

_TASKS = {
    "cued": "The task was cued free aim: the participant was told which alien to pick, the decoder was not, and it "
    "fired once it was sure.",
    "rest": "The task was rest: the aliens flashed as in free aim while the participant was told to watch none, so "
    "every shot was a false pick.",
}
_GROUPS = {
    "rows-columns": "Aliens flashed by row and column",
    "shuffled": "Aliens flashed in scattered groups of six",
    "steered": "The flashes were steered, each being chosen from the decoder's belief",
}
_ADAPTATIONS = {
    "supervised": "supervised adaptation",
    "unsupervised": "unsupervised adaptation",
    "off": "no adaptation",
}
_VERDICTS = {"clear": "a clear response", "weak": "a weak response", "none": "no response"}
_SPOILERS = {
    "frames": "late frames",
    "gap": "a gap in the EEG",
    "no_signal": "no usable electrode",
    "stream_lost": "a lost stream",
}


@dataclass(frozen=True, kw_only=True)
class Conduct:
    """How one session was run, and what of it could not be used."""

    release: str | None
    simulated: bool
    rate_hz: float
    electrodes: tuple[str, ...]  # as `Channels` names them
    bad_electrodes: tuple[str, ...]
    delay_ms: float | None  # as it was given
    returning: bool
    verdict: str | None  # of the warm-up
    games: tuple[tuple[str, GameSetup], ...]  # the task and the set-up of each
    timings: tuple[FrameTiming, ...]
    repetitions: int  # begun in classic levels
    spoiled: tuple[str, ...]  # the reason for each that was played again
    unfinished: int  # levels and cued picks
    epochs: int  # in the average responses
    rejected: int


def conduct_of(session: Session, channels: Channels, responses: Responses | None) -> Conduct:
    description = session.description
    repetitions = [one for level in session.levels for one in level.repetitions]
    unfinished = [one.finished for one in session.levels] + [
        one.finished for one in session.picks if one.target is not None
    ]
    return Conduct(
        release=description.software.get("brain-invaders") if description else None,
        simulated=session.simulated,
        rate_hz=session.cap.rate_hz,
        electrodes=tuple(channels.names),
        bad_electrodes=tuple(name for name, good in zip(channels.names, channels.good, strict=True) if not good),
        delay_ms=description.settings.delay_ms if description else None,
        returning=bool(description and description.returning),
        verdict=session.played.signal,
        games=tuple((task_in(game), setup_of(session, game)) for game in session.played.games),
        timings=tuple(entry.timing for entry in session.entries(Frames)),
        repetitions=len(repetitions),
        spoiled=tuple(one.spoiled for one in repetitions if one.spoiled and one.spoiled != "left"),
        unfinished=unfinished.count(False),
        epochs=responses.target.epochs + responses.other.epochs if responses else 0,
        rejected=responses.rejected if responses else 0,
    )


def recording_in_words(sessions: Sequence[Conduct]) -> str:
    """The software, the electrodes, and the warm-up's verdicts."""
    releases = _distinct(one.release or "of an unknown version" for one in sessions)
    caps = _distinct(f"{counted(len(one.electrodes), 'electrode')} ({', '.join(one.electrodes)})" for one in sessions)
    rates = _distinct(f"{one.rate_hz:.4g}" for one in sessions)
    source = "simulated" if all(one.simulated for one in sessions) else "recorded"
    sentences = [
        f"The game was Brain Invaders {' or '.join(releases)}.",
        f"EEG was {source} at {' or '.join(rates)} Hz from {' or '.join(caps)}.",
    ]
    for delay_ms, some in Counter(one.delay_ms for one in sessions if one.delay_ms is not None).items():
        sentences.append(f"A delay of {delay_ms:g} ms from marker to signal was given{_in(some, sessions)}.")
    verdicts = Counter(one.verdict for one in sessions if one.verdict)
    found = [f"{_VERDICTS[verdict]}{_in(some, sessions)}" for verdict, some in verdicts.items()]
    if found:
        sentences.append(f"The warm-up found {listed(found)}.")
    return " ".join(sentences)


def games_in_words(sessions: Sequence[Conduct]) -> str:
    """The task, the settings, and the timing that was measured."""
    games = Counter(game for one in sessions for game in one.games)
    # A sentence that holds for only some of the games says for how many.
    sentences: dict[tuple[int, str], int] = Counter()
    for game, count in games.items():
        for place, sentence in enumerate(_game_in_words(*game)):
            sentences[place, sentence] += count
    said = [
        sentence if count == games.total() else f"{sentence[:-1]} ({count} of {games.total()} games)."
        for (_, sentence), count in sorted(sentences.items(), key=lambda pair: pair[0][0])
        if sentence
    ]
    if returning := sum(one.returning for one in sessions):
        said.append(f"The decoder began from what it had learnt of the participant earlier{_in(returning, sessions)}.")
    timing = achieved_timing([timing for one in sessions for timing in one.timings])
    measured = [f"lasted {timing.flash_ms} ms (SD {timing.flash_sd_ms})"] * (timing.flash_ms is not None)
    measured += [f"began {timing.interval_ms} ms apart (SD {timing.interval_sd_ms})"] * (timing.interval_ms is not None)
    if measured:
        said.append(
            f"By the program's own clock, flashes {listed(measured)} at {timing.refresh_hz:.4g} frames a second, and "
            f"{timing.dropped_frames:,} of {timing.frames:,} frames were dropped."
        )
    return " ".join(said)


def exclusions_in_words(sessions: Sequence[Conduct]) -> str:
    sentences = []
    if repetitions := sum(one.repetitions for one in sessions):
        spoiled = Counter(_SPOILERS.get(why, why.replace("_", " ")) for one in sessions for why in one.spoiled)
        reasons = f" ({', '.join(f'{why}: {count}' for why, count in spoiled.items())})" if spoiled else ""
        sentences.append(
            f"Of {counted(repetitions, 'classic repetition')}, {spoiled.total() or 'none'} had to be excluded and "
            f"played again{reasons}."
        )
    if epochs := sum(one.epochs + one.rejected for one in sessions):
        sentences.append(
            f"The average responses exclude {sum(one.rejected for one in sessions):,} of {epochs:,} epochs, for a gap "
            f"or for a range of over {REJECT_RATIO:g} times a usable electrode's median."
        )
    if unfinished := sum(one.unfinished for one in sessions):
        sentences.append(f"The game was stopped during {counted(unfinished, 'selection')}, whose end is not counted.")
    bad = Counter(name for one in sessions for name in one.bad_electrodes)
    names = listed([f"{name}{_in(some, sessions)}" for name, some in bad.items()])
    sentences.append(
        f"These electrodes were bad for over half of a session, and are in no average of it: {names}."
        if bad
        else "No electrode was bad for over half of a session."
    )
    return " ".join(sentences)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _game_in_words(task: str, setup: GameSetup) -> list[str]:
    """Always as many sentences, of which those that do not apply are empty."""
    if task != "classic":
        aim = _TASKS.get(
            task, f"The task was free aim in the {setup.mode} game, where the participant chose what to pick."
        )
    elif setup.fixed_repetitions:
        aim = (
            "The task was the classic game: the participant watched a marked alien for "
            f"{counted(setup.fixed_repetitions, 'repetition')}, and then one shot was fired."
        )
    else:
        aim = (
            "The task was the classic game: the participant watched a marked alien, and a shot followed each "
            f"repetition until the hit, {SHOTS_PER_LEVEL} at most."
        )
    # Free aim tells the decoder no target, so there it can only learn from its own beliefs.
    adapt = "unsupervised" if task != "classic" and setup.adapt == "supervised" else setup.adapt
    return [
        aim,
        f"A {'level of rest' if task == 'rest' else 'pick'} ended after at most {setup.limit_s:g} s of flashing."
        if setup.limit_s
        else "",
        "" if setup.feedback else "Shots and scores were not shown.",
        f"Two people played {'together' if setup.team == 'together' else 'against each other'}." if setup.team else "",
        "The game was assisted, which makes it easier for a weak signal." if setup.assisted else "",
        f"{_GROUPS[setup.groups]}." if setup.groups else "",
        f"A flash was set to last {setup.flash_ms:g} ms, with one every {setup.interval_ms:g} ms."
        if setup.flash_ms
        else "",
        f"The {setup.decoder} decoder was used with {_ADAPTATIONS[adapt]} and the database {setup.database}."
        if adapt
        else "The recording does not hold the game's settings.",
    ]


def _distinct(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _in(some: int, sessions: Sequence[Conduct]) -> str:
    return f" in {some} of {len(sessions)} sessions" if len(sessions) > 1 else ""
