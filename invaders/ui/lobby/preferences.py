"""The settings screen. Each change holds at once, and is kept."""

from collections.abc import Callable, Sequence
from typing import Any

import pygame
from msgspec.structs import replace

from invaders.config.kept import PACE
from invaders.config.settings import INTERVAL_MS, STEERED_INTERVAL_MS, Settings
from invaders.errors import InvadersError
from invaders.session.layout import sessions_folder
from invaders.ui.display.canvas import CORAL
from invaders.ui.display.flash_limit import widest_share
from invaders.ui.lobby.choices import Choices
from invaders.ui.lobby.folders import choose_folder
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.working import tell
from invaders.ui.words import Words, shortened

_USUAL = Settings()
_PACES = {"slow": (125.0, 250.0), "usual": (_USUAL.flash_ms, _USUAL.interval_ms), "fast": (80.0, STEERED_INTERVAL_MS)}
_LEVELS = (3, 5, _USUAL.levels)
_INCHES = (None, 27.0, 32.0, 43.0, 55.0, 65.0, 75.0, 100.0, 150.0)
_DISTANCES_CM = (40.0, 50.0, _USUAL.distance_cm, 80.0, 100.0, 150.0, 200.0, 300.0)


class Preferences:
    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        self._app = choices.app

    def show(self, back: Callable[[], None]) -> None:
        self._app.push(Listing(self._app, "settings.heading", self._rows, back))

    def switch_language(self) -> None:
        self._app.words = Words("fr" if self._app.words.language == "en" else "en")
        self._choices.keep(language=self._app.words.language)

    def _rows(self) -> list[Row]:
        app, words, settings = self._app, self._app.words, self._app.settings
        desktops = pygame.display.get_desktop_sizes()
        display = min(app.window.display, len(desktops) - 1)
        width, height = desktops[display]
        pace = next((name for name, one in _PACES.items() if one == (settings.flash_ms, settings.interval_ms)), "other")
        inches = settings.screen_inches

        def on(is_on: bool) -> str:
            return words("settings.on" if is_on else "settings.off")

        return [
            # These three have keys of their own, so a flag says only how they start.
            self._row("language", words("settings.this_language"), lambda _: self.switch_language(), ()),
            self._row("mute", on(not app.sound.muted), lambda _: self._switch_sound(), ()),
            self._row("fullscreen", on(app.window.fullscreen), lambda _: self._switch_fullscreen(), ()),
            self._row(
                "display",
                words("settings.display_value", number=display + 1, count=len(desktops), width=width, height=height),
                (lambda way: self._fit(display=(display + way) % len(desktops))) if len(desktops) > 1 else None,
            ),
            self._row(
                "screen_inches",
                words("settings.inches", inches=words.number(inches)) if inches else words("settings.small"),
                lambda way: self._fit(screen_inches=_next(_INCHES, inches, way)),
            ),
            self._row(
                "distance_cm",
                words("settings.cm", cm=words.number(settings.distance_cm)),
                (lambda way: self._fit(distance_cm=_next(_DISTANCES_CM, settings.distance_cm, way)))
                if inches
                else None,
            ),
            self._row(
                "pace",
                words(f"settings.{pace}", rate=words.number(1000 / (settings.interval_ms or INTERVAL_MS), 1)),
                lambda way: self._choices.keep(**dict(zip(PACE, _PACES[_next([*_PACES], pace, way)], strict=True))),
                PACE,
            ),
            self._row(
                "levels",
                words("settings.levels_value", levels=settings.levels),
                lambda way: self._choices.keep(levels=_next(_LEVELS, settings.levels, way)),
            ),
            self._row("record", on(settings.record), lambda _: self._switch_recording()),
            self._folder_row(),
        ]

    def _row(
        self, name: str, value: str, turn: Callable[[int], None] | None, flags: Sequence[str] | None = None
    ) -> Row:
        words, given = self._app.words, self._choices.given(*((name,) if flags is None else flags))
        note = words("settings.given" if given else f"settings.{name}_note")
        return Row(name, words(f"settings.{name}"), None, value, note, None if given else turn)

    def _folder_row(self) -> Row:
        app, folder = self._app, sessions_folder(self._app.settings.out)
        row = self._row("out", shortened(str(folder), 90), None)

        def choose() -> None:
            choose_folder(app, folder, lambda out: self._choices.keep(out=out))

        return row if self._choices.given("out") else Row(row.key, row.title, choose, row.value, row.note)

    def _switch_sound(self) -> None:
        self._app.sound.toggle_mute()
        self._choices.keep(mute=self._app.sound.muted)

    def _switch_recording(self) -> None:
        """Off is off for a partner too."""
        settings = self._app.settings
        self._choices.keep(record=not settings.record)
        if settings.partner_record and not self._choices.given("partner_record"):
            self._choices.change(partner_record=None)

    def _switch_fullscreen(self) -> None:
        self._app.window.toggle_fullscreen()
        self._choices.keep(fullscreen=self._app.window.fullscreen)

    def _fit(self, **values: Any) -> None:
        app = self._app
        try:
            app.window.fit(values.get("display", app.window.display), widest_share(replace(app.settings, **values)))
        except InvadersError:
            tell(app, app.words("working.failed"), app.words("settings.too_near"), CORAL)
        else:
            self._choices.keep(**values)


def _next(values: Sequence[Any], current: object, way: int) -> Any:
    return values[(values.index(current) + way) % len(values)] if current in values else values[0]
