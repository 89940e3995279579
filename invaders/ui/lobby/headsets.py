"""From the title screen to a source of EEG: a stream, a board with its port or address, or the simulated brain."""

import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from invaders.config.seats import partner_name
from invaders.eeg.electrodes import standard_names
from invaders.eeg.stream import Cap, Header
from invaders.sources.boards.catalogue import BoardChoice, boards, choose_board
from invaders.sources.boards.library import describe, install_command, missing_brainflow
from invaders.sources.boards.ports import SerialPort, serial_ports
from invaders.sources.choice import stream_of
from invaders.ui.background import in_background
from invaders.ui.display.canvas import CORAL
from invaders.ui.lobby.choices import Choices
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.text_entry import TextEntry
from invaders.ui.screens.working import Working, tell
from invaders.ui.widgets.menu import Item

if TYPE_CHECKING:
    from invaders.sources.live.survey import StreamSighting

_OF_A_HEADSET = ("stream", "board", "port", "address", "channels")
_LOOK_AGAIN_S = 1.0


class HeadsetChoice:
    """Its screens lie over the one that began it. Those that load scipy are imported as they are needed."""

    def __init__(self, choices: Choices, done: Callable[[], None], *, partner: bool = False) -> None:
        self._choices = choices
        self._app = choices.app
        self._done = done
        self._partner = partner
        self._names = {name: partner_name(name) if partner else name for name in _OF_A_HEADSET}
        self._given_channels = choices.given(self._names["channels"])
        self._taken = stream_of(self._app.settings) if partner else None

    def begin(self, back: Callable[[], None]) -> None:
        from invaders.ui.screens.connect import Connect

        app = self._app
        app.disconnect()  # or its board would be busy
        heading = "connect.second" if self._partner else "connect.first" if app.settings.team else "connect.heading"
        channels = getattr(app.settings, self._names["channels"]) if self._given_channels else None
        buttons = [Item("boards", self._list_boards), Item("simulated", partial(self._take, {}))]
        app.push(
            Connect(
                app, self._take_stream, back, buttons=buttons, heading=heading, channels=channels, taken=self._taken
            )
        )

    def _take(self, source: dict[str, str | None]) -> None:
        values: dict[str, object] = {own: source.get(name) for name, own in self._names.items()}
        if self._given_channels:
            del values[self._names["channels"]]
        self._choices.change(**values, **({} if self._partner else {"simulate": not source}))
        self._done()

    def _take_stream(self, sighting: "StreamSighting") -> None:
        header = sighting.header
        self._choices.note_sender(sighting.key, sighting.sender)
        own = standard_names(header.labels)
        cap = sighting.cap or Cap(tuple(range(len(own))), tuple(own), header.rate_hz)
        vouched = all(name and name == own[index] for index, name in zip(cap.indices, cap.labels, strict=True))
        self._name({"stream": sighting.key}, header, None if vouched or not sighting.heard else cap)

    def _name(self, source: dict[str, str | None], header: Header, cap: Cap | None) -> None:
        """`cap` is one whose electrodes the headset itself does not vouch for."""
        from invaders.sources.live.remembered import names_as_chosen
        from invaders.ui.screens.electrodes import Electrodes

        def named(channels: str | None) -> None:
            names_as_chosen(header, channels)  # which remembers them
            self._take(source | {"channels": channels})

        if cap and not self._given_channels:
            self._app.push(Electrodes(self._app, header.labels, cap, named, self._app.pop))
        else:
            self._take(source)

    def _list_boards(self) -> None:
        app = self._app
        if missing_brainflow():
            tell(app, app.words("boards.no_brainflow"), app.words("boards.install", command=install_command()), CORAL)
            return
        rows = [
            Row(name, board.title, partial(self._ask_where, name), app.words(f"boards.{board.link}"))
            for name, board in boards().items()
        ]
        app.push(Listing(app, "boards.heading", lambda: rows, app.pop, first=app.settings.board))

    def _ask_where(self, name: str) -> None:
        app, board = self._app, boards()[name]

        def type_address() -> None:
            what = "shield" if board.needs_address else "address"
            app.push(TextEntry(app, what, lambda address: self._take_board(name, address=address), app.pop))

        if board.needs_port:
            self._list_ports(name)
        elif board.needs_address:
            type_address()
        elif board.address:
            rows = [
                Row("first", app.words("boards.first"), partial(self._take_board, name), note=app.words("boards.near")),
                Row("address", app.words("boards.address"), type_address),
            ]
            app.push(Listing(app, "boards.which", lambda: rows, app.pop))
        else:
            self._take_board(name)

    def _list_ports(self, name: str) -> None:
        app = self._app

        def take(port: str) -> None:
            self._take_board(name, port=port)

        def look(after_s: float) -> list[SerialPort]:
            time.sleep(after_s)
            return serial_ports()

        rows: list[Row] = []
        search = in_background(partial(look, 0))

        def latest() -> list[Row]:
            nonlocal rows, search
            if search.done():
                rows = [
                    Row(port.device, port.device, partial(take, port.device), port.description)
                    for port in search.result()
                ]
                search = in_background(partial(look, _LOOK_AGAIN_S))
            return rows

        buttons = [Item("type_port", lambda: app.push(TextEntry(app, "port", take, app.pop)))]
        app.push(Listing(app, "boards.port", latest, app.pop, buttons=buttons, empty="boards.no_port"))

    def _take_board(self, name: str, port: str | None = None, address: str | None = None) -> None:
        """Raises InvadersError for what was typed wrongly."""
        app, choice = self._app, choose_board(name, port, address)
        source = {"board": choice.name, "port": choice.port or None, "address": choice.address or None}
        if self._partner and (choice.stream_key == self._taken or (choice.port and choice.port == app.settings.port)):
            tell(app, app.words("working.failed"), app.words("connect.taken"), CORAL)
        else:
            app.push(Working(app, "boards.loading", partial(_wiring, choice), lambda it: self._name(source, *it)))


def _wiring(choice: BoardChoice) -> tuple[Header, Cap | None]:
    """The board's header, and its cap if the owner decides where the electrodes go. The board is not opened."""
    from invaders.sources.boards.publishing import header_of
    from invaders.sources.live.remembered import names_as_chosen

    described = describe(choice.brainflow_name)
    header = header_of(choice, described.names, ["EEG"] * len(described.names), described.rate_hz)
    names = names_as_chosen(header, None) or standard_names(described.names)
    cap = Cap(tuple(range(len(names))), tuple(names), described.rate_hz)
    return header, cap if choice.board.hand_wired or not any(names) else None
