"""The cap check: each electrode's state on a head, live traces, and what to do."""

import math
from collections.abc import Callable

from invaders.engine.decoding.messages import SignalPreview
from invaders.engine.players.team import Team
from invaders.ui.app import App
from invaders.ui.display.canvas import DIM, GOLD, GREEN, MIDDLE, PLAYER_COLOURS, WHITE, Canvas
from invaders.ui.widgets.menu import Item, MenuScreen, row
from invaders.ui.widgets.players import name_of
from invaders.ui.widgets.plots import GRADE_COLOURS, draw_grade, draw_head
from invaders.ui.widgets.sweep import Sweep

_NAMED = 6
_ROWS = 4


class CapCheck(MenuScreen):
    watches_signal = waits_for_signal = True

    def __init__(
        self,
        app: App,
        team: Team,
        back: Callable[[], None],
        go_on: Callable[[], None] | None = None,
        *,
        changeable: bool = False,
    ) -> None:
        """Of two players it shows one at a time, and goes on only after both.

        If `changeable`, `back` leads to where another headset can be chosen.
        """
        players = self._players = team.players
        other = [Item("other_player", self._show_other)] * (len(players) > 1)
        items = [*([Item("continue", self._continue)] if go_on else []), *other, Item("back", back)]
        super().__init__(app, items, row(len(items), 608), back)
        self._go_on = go_on
        self._changeable = changeable
        self._sweep = Sweep((486, 106, 738, 352))
        self._player = min(players, key=lambda one: (bool(one.keyboard_brain), one.outage is None))
        self._unseen = [one for one in players if one is not self._player and not one.keyboard_brain]

    def _show_other(self) -> None:
        self._player, self._unseen = next(one for one in self._players if one is not self._player), []

    def _continue(self) -> None:
        assert self._go_on
        (self._show_other if self._unseen else self._go_on)()

    @property
    def may_flash(self) -> bool:
        """Not while the cap is still being fitted."""
        grades = [quality.grade for quality in self._player.preview.quality] if self._player.preview else []
        return 2 * grades.count("bad") < len(grades)

    def update(self, passed_s: float) -> None:
        super().update(passed_s)
        if self._player.connection and self._player.preview:
            self._sweep.follow(self._player.connection, self._player.preview)

    def draw(self, canvas: Canvas) -> None:
        words, player = self.app.words, self._player
        self.app.draw_backdrop(canvas)
        heading = words("cap.heading")
        if player.paired:
            heading = words("pair.said", name=name_of(words, player), what=heading)
        canvas.text(heading, (MIDDLE, 14), 38, PLAYER_COLOURS[player.number], width=760, height=52)
        if player.connection:
            name, rate = player.connection.header.name, words.number(player.connection.cap.rate_hz)
            line = words("cap.stream", name=name, channels=len(player.labels), rate=rate)
            canvas.text(line, (MIDDLE, 62), 18, DIM, height=26)
        preview = player.preview
        grades = [quality.grade for quality in preview.quality] if preview else []
        draw_head(canvas, (240, 272), 160, player.labels, grades)
        for place, grade in enumerate(GRADE_COLOURS):
            draw_grade(canvas, (72 + 130 * place, 458), 8, grade)
            canvas.text(words(f"grade.{grade}"), (86 + 130 * place, 447), 16, DIM, align="left")
        canvas.panel((470, 96, 770, 372))
        canvas.panel((40, 478, 1200, 120))
        if preview:
            self._sweep.draw(canvas)
            self._draw_advice(canvas, preview)
        else:
            canvas.text(
                words("play.lost" if player.connection and player.outage else "cap.waiting"), (855, 264), 26, GOLD
            )
            if player.outage:
                canvas.text(player.outage.message, (MIDDLE, 492), 19, WHITE, width=1160, height=96)
            if player.outage and self._changeable:
                canvas.text(words("cap.another"), (855, 316), 20, DIM, width=720)
        self.draw_menu(canvas)

    def _draw_advice(self, canvas: Canvas, preview: SignalPreview) -> None:
        words, connection = self.app.words, self._player.connection
        assert connection
        faults: dict[tuple[str, str], list[str]] = {}
        for index, (label, quality) in enumerate(zip(connection.cap.labels, preview.quality, strict=True)):
            if quality.grade != "good":
                faults.setdefault((quality.grade, quality.reason), []).append(label or f"#{index + 1}")
        lines = [
            (words(f"fault.{reason}", names=_some(names)), GRADE_COLOURS[grade])
            for (grade, reason), names in sorted(faults.items())
        ] or [(words("cap.all_good"), GREEN)]
        # Two columns: the faults, then the rest of them or the stream's warnings.
        warnings = "\n".join(connection.cap.warnings)
        rows = max(_ROWS, len(lines) if warnings else math.ceil(len(lines) / 2))
        width, step = 640 if warnings else 570 if len(lines) > rows else 1164, 108 / rows
        for place, (line, colour) in enumerate(lines):
            at = (58 + 594 * (place // rows), 484 + step * (place % rows + 0.5))
            canvas.text(line, at, 19, colour, align="left", width=width, height=step, middle=True)
        if warnings:
            canvas.text(warnings, (714, 486), 18, WHITE, align="left", width=512, height=106)


def _some(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + ("…" if len(names) > _NAMED else "")
