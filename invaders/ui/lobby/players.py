"""Who is playing: a guest, a new name or a known one, in each seat."""

from collections.abc import Callable
from functools import partial

from invaders.config.seats import seats
from invaders.errors import InvadersError
from invaders.session.players import all_players, is_same_name, player_named
from invaders.study.names import is_participant
from invaders.ui.lobby.choices import Choices
from invaders.ui.screens.listing import Listing, Row
from invaders.ui.screens.text_entry import TextEntry

_SEATS = ("player", "partner_player")
_WISHES = ("record", "partner_record")
_MOST_CHARACTERS = 60


def choose_players(choices: Choices, done: Callable[[], None]) -> None:
    app, words = choices.app, choices.app.words

    def pop_to_seats() -> None:
        while app.screens[-1] is not both:
            app.pop()

    def switch_recording(seat: int, _: int) -> None:
        """Each player's wish is their own."""
        first, second = (own.record != (place == seat) for place, own in enumerate(seats(app.settings)))
        choices.change(partner_record=second)
        if seat == 0:
            choices.keep(record=first)
        choices.remember_set_up()

    def rows() -> list[Row]:
        listed = []
        for seat, own in enumerate(seats(app.settings)):
            choose = None if choices.given(_SEATS[seat]) else partial(_choose, choices, seat, pop_to_seats)
            # --no-record is for both.
            turn = None if choices.given("record", _WISHES[seat]) else partial(switch_recording, seat)
            name, recorded = (
                own.player or words("players.guest"),
                words("settings.on" if own.record else "settings.off"),
            )
            who, wish = words("players.seat", number=seat + 1), words("players.record", number=seat + 1)
            listed.append(Row(_SEATS[seat], who, choose, name, "" if choose else words("settings.given")))
            listed.append(Row(_WISHES[seat], wish, None, recorded, "" if turn else words("settings.given"), turn))
        return listed

    if app.settings.team:
        app.push(both := Listing(app, "players.heading", rows, done))
    else:
        _choose(choices, 0, done)


def _choose(choices: Choices, seat: int, done: Callable[[], None]) -> None:
    app, words = choices.app, choices.app.words
    everybody = seats(app.settings)
    others = [own.player for place, own in enumerate(everybody) if place != seat and own.player]

    def is_free(name: str) -> bool:
        return not any(is_same_name(name, other) for other in others)

    def take(name: str | None) -> None:
        choices.change(**{_SEATS[seat]: name})
        done()

    def take_typed(name: str) -> None:
        if not is_free(name):
            raise InvadersError(words("players.taken"))
        take(player_named(name).name)

    def type_name() -> None:
        app.push(TextEntry(app, "name", take_typed, app.pop, _MOST_CHARACTERS))

    kept = words("players.kept" if everybody[seat].record else "players.unrecorded")
    known = [player.name for player in all_players()[0] if is_free(player.name) and not is_participant(player)]
    rows = [
        Row("guest", words("players.guest"), partial(take, None), note=words("players.guest_note")),
        Row("new", words("players.new"), type_name, note=kept),
        *(Row(f"={name}", name, partial(take, name), note=kept) for name in known),
    ]
    app.push(Listing(app, "players.heading", lambda: rows, app.pop, first=f"={everybody[seat].player or ''}"))
