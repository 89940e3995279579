"""Between the decoder thread's messages and the session's journal, in both directions."""

from invaders.eeg.stream import Chunk
from invaders.engine.messages import (
    Aim,
    Connected,
    Leaning,
    LevelOver,
    Lost,
    Message,
    PickOver,
    Report,
    Seek,
    Unusable,
    Verdict,
)
from invaders.engine.switch_messages import TrainingResult
from invaders.session.journal import (
    Answer,
    Connection,
    Entry,
    FreeAnswer,
    FreeFlash,
    LevelEnd,
    NoAnswer,
    Outage,
    PickEnd,
    Question,
    SwitchTraining,
)


def to_entry(message: Message | Report) -> Entry | Chunk | None:
    """What the log keeps of a message, if anything."""
    match message:
        case Chunk():
            return message
        case Connected():
            return Connection(message.header, message.cap)
        case Lost():
            # Its text may name other people's streams.
            return Outage()
        case Aim():
            return Question(message.ticket, message.flashes, tuple(sorted(message.alive)))
        case Verdict():
            return Answer(message.ticket, message.belief)
        case Unusable():
            return NoAnswer(message.ticket, message.reason)
        case LevelOver():
            return LevelEnd(message.target)
        case Seek():
            return FreeFlash(message.ticket, message.flash, tuple(sorted(message.alive)))
        case Leaning():
            return to_free_answer(message)
        case PickOver():
            return PickEnd(message.alien)
        case TrainingResult():
            return SwitchTraining(
                message.outcome, message.trials, message.hit_rate, message.false_per_minute, message.rest_per_minute
            )
    return None


def to_free_answer(leaning: Leaning) -> FreeAnswer:
    belief, chances = leaning.belief, leaning.belief.chances
    likeliest = chances.index(max(chances)), max(chances)
    return FreeAnswer(leaning.ticket, leaning.until_s, *likeliest, sum(chances), belief.adaptation, belief.delay_s)


def to_message(entry: Entry | Chunk) -> Message | None:
    """What the P300 stage was told, or None if the entry is about something else."""
    match entry:
        case Chunk():
            return entry
        case Connection():
            return Connected(entry.header, entry.cap)
        case Outage():
            return Lost("")
        case Question():
            return Aim(entry.ticket, entry.flashes, frozenset(entry.alive))
        case LevelEnd():
            return LevelOver(entry.target)
        case FreeFlash():
            return Seek(entry.ticket, entry.flash, frozenset(entry.alive))
        case PickEnd():
            return PickOver(entry.alien)
    return None
