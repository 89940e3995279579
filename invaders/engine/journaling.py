"""Between the decoder thread's messages and the session's journal, in both directions."""

from invaders.eeg.stream import Chunk
from invaders.engine.messages import Aim, Connected, LevelOver, Lost, Message, Report, Unusable, Verdict
from invaders.engine.switch_messages import TrainingResult
from invaders.session.journal import Answer, Connection, Entry, LevelEnd, NoAnswer, Outage, Question, SwitchTraining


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
        case TrainingResult():
            return SwitchTraining(message.outcome, message.trials, message.hit_rate, message.false_per_minute)
    return None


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
    return None
