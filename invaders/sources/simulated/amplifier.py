"""A brain on an LSL outlet, which listens to the game's markers as a player would watch the screen."""

import threading
import time
import uuid
from collections.abc import Callable

from invaders.eeg.stream import Header
from invaders.game.events import (
    Event,
    FieldChanged,
    Flashed,
    GameOver,
    LevelStarted,
    MenuFlashed,
    PracticeFlashed,
    TrialEnded,
    TrialStarted,
)
from invaders.game.field import Field
from invaders.game.strategy import best_pick
from invaders.sources.live.inlet import sender_of
from invaders.sources.live.liblsl import pylsl
from invaders.sources.live.lsl import now_s
from invaders.sources.live.markers import MarkerInlet
from invaders.sources.simulated.brain import Brain
from invaders.sources.simulated.headset import SimulatedHeadset

_CHUNK_S = 0.02


class Amplifier:
    def __init__(self, brain: Brain, name: str, *, watch: int | None = None, delay_s: float = 0.0) -> None:
        """It watches each level's target, the best pick of an invasion, or always the alien `watch`.

        Its signal is `delay_s` late.
        """
        self._headset = SimulatedHeadset(brain, now_s)
        self._outlet = pylsl.StreamOutlet(_stream_info(brain.header, name))
        self._watch = watch
        self._chosen: int | None = None
        self._delay_s = delay_s
        self.stopping = threading.Event()

    def imagine(self, imagining: bool) -> None:
        self._headset.brain.imagine(imagining)

    def run(self, tell: Callable[[str], None] = lambda _: None) -> None:
        """Stream until `stopping` is set. `tell` hears which game is followed, where there is a choice."""
        # Connecting to a game takes a while, during which the EEG must go on.
        follower = threading.Thread(target=self._follow, args=(tell,), name="markers", daemon=True)
        follower.start()
        try:
            while not self.stopping.is_set():
                if chunk := self._headset.pull(_CHUNK_S):
                    self._outlet.push_chunk(chunk.samples.tolist(), float(chunk.stamps_s[-1]))
        finally:
            self.stopping.set()
            follower.join(5.0)

    def _follow(self, tell: Callable[[str], None]) -> None:
        markers = MarkerInlet(sender_of(self._outlet.get_info()), tell)
        while not self.stopping.is_set():
            if (events := markers.pull(0.2)) is None:
                time.sleep(0.05)
            for event, time_s in events or ():
                self.answer(event, time_s)

    def answer(self, event: Event, time_s: float) -> None:
        match event:
            case Flashed() | PracticeFlashed() | MenuFlashed() if self._sees(event):
                self._headset.see(time_s + self._delay_s)
            case FieldChanged() if self._watch is None:
                self._chosen = best_pick(Field(event.invaders, event.domes))
            case LevelStarted(mode="pick"):
                self._chosen = event.target
            case GameOver():
                self._chosen = None
            case TrialStarted() | TrialEnded():
                self.imagine(isinstance(event, TrialStarted))

    def _sees(self, flash: Flashed | PracticeFlashed | MenuFlashed) -> bool:
        if self._watch is not None:
            return self._watch in flash.aliens
        if isinstance(flash, MenuFlashed):
            return False
        return self._chosen in flash.aliens if flash.is_target is None else flash.is_target


def _stream_info(header: Header, name: str) -> pylsl.StreamInfo:
    info = pylsl.StreamInfo(name, "EEG", len(header.labels), header.rate_hz, "float32", f"amplifier-{uuid.uuid4()}")
    info.set_channel_labels(list(header.labels))
    info.set_channel_types("EEG")
    info.set_channel_units("microvolts")
    info.desc().append_child_value("simulated", "true")
    return info
