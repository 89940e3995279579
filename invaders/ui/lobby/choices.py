"""The settings as the title screen changes them, and what it keeps of them."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from msgspec.structs import replace

from invaders.config.kept import PARTNER, SET_UP, SOURCE, Kept
from invaders.config.modes import MODES
from invaders.config.seats import partner_name, seats
from invaders.config.settings import ABOUT, Settings
from invaders.engine.players.player import Player
from invaders.engine.players.team import Team, connect_team, refuse_twins
from invaders.errors import InvadersError
from invaders.p300.database import Database
from invaders.sources.choice import board_of
from invaders.sources.live.sender import Sender
from invaders.ui.app import App
from invaders.ui.display.flash_limit import widest_share
from invaders.ui.display.window import check_display


def with_kept(given: Settings, kept: Kept) -> Settings:
    """What was kept and cannot be had today is passed over. The video must have been started."""
    settings = kept.applied_to(given)
    if settings.mode and not MODES[settings.mode].for_two:
        settings = replace(settings, **dict.fromkeys(PARTNER))
    checks: tuple[tuple[Iterable[str], Callable[[Settings], object]], ...] = (
        (SET_UP, lambda one: list(map(board_of, seats(one)))),
        (SET_UP, refuse_twins),
        (("display",), lambda one: check_display(one.display, math.inf)),
        (("screen_inches", "distance_cm"), lambda one: check_display(one.display, widest_share(one))),
    )
    for names, check in checks:
        try:
            check(settings)
        except InvadersError:
            as_given = {name: getattr(given, name) for name in names if getattr(given, name) != getattr(settings, name)}
            kept.pass_over(*as_given)
            settings = replace(settings, **as_given)
    return settings


class Choices:
    def __init__(self, app: App, kept: Kept) -> None:
        self.app = app
        self.kept = kept
        self.source_given = self.has_source and self.given(*SOURCE)
        self._earlier: Team | None = None  # the next session keeps to its headsets
        self._lasting_keys: dict[str, str] = {}  # for a stream's key, the one that will find it on another day
        self._latest: Team | None = None
        self._unsaved: list[str] = []  # of the sessions before the latest
        self._warned = ""
        self._warn()

    @property
    def has_source(self) -> bool:
        return self.app.settings.has_headset or self.app.settings.simulate

    def given(self, *names: str) -> bool:
        """Whether a flag or the settings file has settled any of these."""
        return bool(self.kept.given.intersection(names))

    def change(self, **values: Any) -> None:
        """For this run."""
        app = self.app
        # A session is recorded with its settings, so a change to most of them ends it.
        if any(getattr(app.settings, name) != values[name] for name in values if not ABOUT[name].live):
            app.disconnect()
        if values.keys() & {"stream", "partner"}:
            self._earlier = None
        app.settings = replace(app.settings, **values)

    def keep(self, **values: Any) -> None:
        """For this run, and for next time."""
        self.change(**values)
        self.kept.keep(**values)
        self._warn()

    def connect(self, settings: Settings, database: Database) -> Team:
        """Begin a session. A delay that was not given is the one that earlier games found."""
        for name, own in zip(("delay_ms", partner_name("delay_ms")), seats(settings), strict=False):
            if own.delay_ms is None and (key := _delay_key(own)):
                settings = replace(settings, **{name: self.kept.delay_ms(key)})
        team = connect_team(settings, database, self._earlier)
        self._unsaved = self.unsaved()
        self._earlier = self._latest = team
        return team

    def unsaved(self) -> list[str]:
        """What could not be stored in any session of this run. Ask once the latest session is closed."""
        players = self._latest.players if self._latest else ()
        latest = [player.said(warning) for player in players if (warning := player.session.warning)]
        return list(dict.fromkeys(self._unsaved + latest))

    def note_delay(self, player: Player) -> None:
        if player.belief and player.belief.delay_s is not None and (key := _delay_key(player.settings)):
            self.kept.note_delay(key, round(1000 * float(player.belief.delay_s)))
            self._warn()

    def note_sender(self, key: str, sender: Sender) -> None:
        """Tomorrow, a stream of this name on another computer is on somebody else's head."""
        if sender.host and (sender.is_spelt(key) or key == f"{sender.name}#{sender.uid}"):
            self._lasting_keys[key] = f"{sender.name}#{sender.host}"

    def remember_set_up(self, **more: object) -> None:
        settings = self.app.settings
        for player in self._earlier.players if self._earlier else ():
            if player.settings.stream and player.headset:
                self.note_sender(player.settings.stream, player.headset.sender)
        values = {name: getattr(settings, name) or None for name in SET_UP}
        values |= {name: self._lasting_keys.get(values[name] or "", values[name]) for name in ("stream", "partner")}
        values["partner_record"] = False if settings.partner_record is False else None
        self.kept.keep(**values | ({} if settings.team else dict.fromkeys(PARTNER)), **more)
        self._warn()

    def stop_warning(self) -> None:
        if self.app.warning == self._warned:
            self.app.warning = ""

    def _warn(self) -> None:
        app, kept = self.app, self.kept
        self.stop_warning()
        if kept.fault:
            warning = app.words(f"kept.{kept.fault}", path=kept.path, names=", ".join(kept.passed_over))
            unrecorded = "record" in kept.passed_over and not app.settings.record
            app.warning = self._warned = warning + (" " + app.words("kept.unrecorded")) * unrecorded


def headset_name(settings: Settings) -> str | None:
    return settings.board or (settings.stream and (settings.stream.rpartition("#")[0] or settings.stream))


def _delay_key(own: Settings) -> str | None:
    """A simulated game follows from its seed alone, unless it rehearses a booth."""
    return headset_name(own) or ("simulated" if own.booth else None)
