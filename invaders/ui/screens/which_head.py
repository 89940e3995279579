"""Two headsets side by side, live, to see which is on whose head. Nothing is recorded yet."""

import math
from collections.abc import Callable

from invaders.config.seats import seats, with_headsets_swapped
from invaders.config.settings import Settings
from invaders.engine.decoding.messages import Failed, SignalPreview, Watch
from invaders.engine.decoding.monitor_stage import MonitorStage
from invaders.engine.decoding.source_connection import SourceConnection
from invaders.engine.decoding.thread import DecoderThread
from invaders.session.journal import Connected, Lost
from invaders.sources.choice import source_of
from invaders.ui.app import App
from invaders.ui.display.canvas import CYAN, DIM, GOLD, MIDDLE, PLAYER_COLOURS, Canvas
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.plots import draw_traces


class _LiveHead:
    """A headset's live traces, with no decoder and no log."""

    def __init__(self, settings: Settings) -> None:
        self.name = settings.stream or settings.board or ""
        self.labels: tuple[str | None, ...] = ()
        self.preview: SignalPreview | None = None
        self.trouble = ""
        self.thread = DecoderThread(
            SourceConnection(source_of(settings), settings.channels, math.inf), [MonitorStage()]
        )
        self.thread.start()
        self.thread.send(Watch(True))

    def poll(self) -> None:
        for report in self.thread.reports():
            match report:
                case Connected():
                    self.labels, self.preview, self.trouble = report.cap.labels, None, ""
                case SignalPreview():
                    self.preview = report
                case Lost() | Failed():
                    self.preview, self.trouble = None, report.message


class WhichHead(MenuScreen):
    def __init__(
        self, app: App, settings: Settings, go_on: Callable[[Settings], None], back: Callable[[], None]
    ) -> None:
        """Both players of `settings` have a headset. `go_on` gets them as they were, or with the headsets swapped."""

        def proceed() -> None:
            self.closed()  # a board can be opened only once
            go_on(self._settings)

        items = [Item("continue", proceed), Item("swap", self._swap), Item("back", back)]
        super().__init__(app, items, row(len(items), 608), back)
        self._settings = settings
        self.heads = [_LiveHead(own) for own in seats(settings)]

    def _swap(self) -> None:
        self._settings = with_headsets_swapped(self._settings)
        self.heads.reverse()

    def update(self, passed_s: float) -> None:
        for head in self.heads:
            head.poll()

    def closed(self) -> None:
        for head in self.heads:
            head.thread.stop()

    def draw(self, canvas: Canvas) -> None:
        words = self.app.words
        self.app.draw_backdrop(canvas)
        canvas.text(words("pair.which"), (MIDDLE, 14), 38, CYAN)
        canvas.text(words("pair.which_body"), (MIDDLE, 66), 21, height=32)
        for (number, colour), own, one in zip(PLAYER_COLOURS.items(), seats(self._settings), self.heads, strict=True):
            left = 40 + 610 * (number - 1)
            canvas.panel((left, 110, 590, 482), edge=colour)
            name = own.player or words("pair.player", number=number)
            canvas.text(name, (left + 295, 118), 30, colour, width=550, height=42)
            canvas.text(one.name, (left + 295, 158), 17, DIM, width=550, height=24)
            if one.preview:
                grades = [quality.grade for quality in one.preview.quality]
                draw_traces(canvas, (left + 16, 190, 558, 390), one.labels, grades, one.preview.traces)
            else:
                line = one.trouble or words("cap.waiting")
                canvas.text(line, (left + 295, 380), 21, GOLD, width=540, height=360, middle=True)
        self.draw_menu(canvas)
