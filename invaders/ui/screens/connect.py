"""Choose among the live streams."""

import math
import queue
import threading
from collections.abc import Callable

from invaders.sources.live.survey import StreamSighting, namesakes, obvious, survey_streams
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, EDGE, GOLD, MIDDLE, NIGHT, PANEL, WHITE, Box, Canvas
from invaders.ui.display.inputs import Action, Input
from invaders.ui.screen import Screen
from invaders.ui.widgets.origin import origin

_ROWS = 5
_MOST_CHARACTERS = 105


class Connect(Screen):
    def __init__(self, app: App, connect: Callable[[str], None], back: Callable[[], None]) -> None:
        self._app = app
        self._connect = connect
        self._back = back
        self.sightings: list[StreamSighting] | None = None
        self.chosen = 0
        self._chosen_by_hand = False
        self._found: queue.SimpleQueue[list[StreamSighting]] = queue.SimpleQueue()
        self._search: threading.Thread | None = None

    def update(self, passed_s: float) -> None:
        if not self._found.empty():
            kept = self.sightings[self.chosen].sender if self.sightings and self._chosen_by_hand else None
            self.sightings = self._found.get()
            senders = [sighting.sender for sighting in self.sightings]
            best = obvious(self.sightings)
            self.chosen = senders.index(kept) if kept in senders else senders.index(best.sender) if best else 0
        if not (self._search and self._search.is_alive()):
            channels = self._app.settings.channels
            self._search = threading.Thread(target=lambda: self._found.put(survey_streams(channels)), daemon=True)
            self._search.start()

    def handle(self, given: Input) -> None:
        if given.action is Action.BACK:
            self._back()
        if not self.sightings:
            return
        canvas = Canvas(self._app.window.surface)
        under = [index for index, box in self._rows().items() if canvas.rect(box).collidepoint(given.pixel)]
        if given.action in (Action.UP, Action.DOWN):
            self.chosen = (self.chosen + (1 if given.action is Action.DOWN else -1)) % len(self.sightings)
            self._chosen_by_hand = True
        elif given.action in (Action.POINT, Action.CLICK) and under:
            self.chosen, self._chosen_by_hand = under[0], True
        if given.action is Action.SELECT or (given.action is Action.CLICK and under):
            self._app.sound.play("select")
            self._connect(self.sightings[self.chosen].key)

    def _rows(self) -> dict[int, Box]:
        first = self.chosen // _ROWS * _ROWS
        shown = range(first, min(first + _ROWS, len(self.sightings or ())))
        return {index: (140, 140 + 82 * (index - first), 1000, 74) for index in shown}

    def draw(self, canvas: Canvas) -> None:
        words = self._app.words
        self._app.draw_backdrop(canvas)
        canvas.text(words("connect.heading"), (MIDDLE, 40), 44, CYAN)
        canvas.text(words("hint.connect"), (MIDDLE, 682), 17, DIM)
        if not self.sightings:
            canvas.text(words("connect.searching"), (MIDDLE, 250), 30, GOLD)
            if self.sightings is not None:
                canvas.text(words("connect.none"), (MIDDLE, 320), 24, width=860)
            return
        canvas.text(words("connect.found", count=len(self.sightings)), (MIDDLE, 104), 20, DIM)
        for index, box in self._rows().items():
            self._draw_row(canvas, box, self.sightings[index], lit=index == self.chosen)
        if (pages := math.ceil(len(self.sightings) / _ROWS)) > 1:
            canvas.panel((1152, 140, 8, 402), EDGE, None)
            canvas.panel((1152, 140 + 402 * (self.chosen // _ROWS) / pages, 8, 402 / pages), CYAN, None)
        chosen = self.sightings[self.chosen]
        doubts = [words("connect.namesakes")] if namesakes(chosen, self.sightings) else []
        if notes := "\n".join([*doubts, *chosen.cap.warnings]) if chosen.cap else chosen.problem:
            top = max(box[1] + box[3] for box in self._rows().values()) + 12
            canvas.panel((140, top, 1000, 120), edge=GOLD)
            canvas.text(notes, (160, top + 60), 19, GOLD, align="left", width=960, height=108, middle=True)

    def _draw_row(self, canvas: Canvas, box: Box, sighting: StreamSighting, *, lit: bool) -> None:
        words, header = self._app.words, sighting.header
        canvas.panel(box, CYAN if lit else PANEL, None if lit else EDGE)
        strong, weak = (NIGHT, NIGHT) if lit else (DIM if sighting.problem else WHITE, DIM)
        name = _clipped(f"{header.name}  ({header.type})" if header.type else header.name)
        canvas.text(name, (160, box[1] + 17), 22, strong, align="left", width=560, height=30, middle=True)
        # Two headsets of one make differ only in where they come from.
        where = origin(words, sighting.sender, [one.sender for one in self.sightings or ()])
        canvas.text(where, (160, box[1] + 31), 16, strong, align="left", width=960, height=21)
        facts = words("connect.facts", channels=len(header.labels), rate=words.number(sighting.measured_rate_hz, 1))
        canvas.text(facts, (1120, box[1] + 6), 19, strong, align="right")
        labels = sighting.cap.labels if sighting.cap and any(sighting.cap.labels) else header.labels
        line = sighting.problem or "  ".join(filter(None, labels)) or words("connect.no_labels")
        canvas.text(_clipped(line), (160, box[1] + 51), 16, weak, align="left", width=960, height=21)


def _clipped(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[:_MOST_CHARACTERS].rsplit(" ", 1)[0] + " …"
