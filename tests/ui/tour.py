"""A visit to each screen of a game that was started with a simulated brain."""

import datetime

from invaders.config import paths
from invaders.config.modes import MODES
from invaders.game.events import Shot
from invaders.session.leaderboard import Leaderboard
from invaders.ui.screens.booth import Attract, TakeHome
from invaders.ui.screens.cap_check import CapCheck
from invaders.ui.screens.connect import Connect
from invaders.ui.screens.initials import Initials
from invaders.ui.screens.play import Play
from invaders.ui.screens.replay import Replay
from invaders.ui.screens.training import Training
from invaders.ui.screens.warm_up import WarmUpScreen
from invaders.ui.screens.welcome import Welcome
from invaders.ui.widgets.card import Card
from invaders.ui.widgets.menu import by_hand

_CLASSIC = {"cue": "classic, target", "shot": "classic, shot"}


def tour(game, seconds):
    """Yields the name of what is up. The caller must then run a frame."""
    app, player = game.app, game.app.player

    def stay(name, screen=None, seconds=seconds):
        if screen:
            app.show(screen)
        end_s = game.now_s + seconds
        while game.now_s < end_s:
            yield name

    def nothing(*_):
        pass

    yield from stay("notice")
    game.flow._home()
    yield from stay("title")
    yield from stay("connect", Connect(app, nothing, nothing))
    yield from stay("cap check", CapCheck(app, app.team, nothing), seconds + 1)
    yield from stay("training", Training(app, player, nothing))
    yield from stay("warm-up", WarmUpScreen(app, app.team, nothing, nothing), seconds + 4)
    game.flow._play()
    player.gaze = game.match.game.level.target
    while isinstance(game.top, Play):
        yield _CLASSIC.get(game.match.phase, "classic, flashes")
    yield from stay("results")
    yield from stay("replay", Replay(app, [event for event, _ in game.markers], simulated=True), seconds + 1.5)
    for mode in ("pick", "invasion"):
        app.show(Play(app, app.team, mode, nothing, nothing, game.flow._waves))
        shots, end_s = len(game.events(Shot)), game.now_s + 30
        while len(game.events(Shot)) == shots and game.now_s < end_s:
            player.gaze = min(game.match.game.field.alive, default=None) if mode == "invasion" else 14
            yield f"{mode}, flashes" if game.match.flashing else f"{mode}, between"
        yield from stay(f"{mode}, shot", seconds=1.2)
    game.press("p")
    yield from stay("pause")
    yield from stay("initials", Initials(app, player, 1200, nothing), seconds + 3.5)
    board = Leaderboard(paths.home() / "leaderboard.jsonl", 1)
    card = Card("ADA", 1200, "Classic", datetime.date.today(), player.response, "9MXV-FR94", *[True] * 4)
    own = board.add("ADA", 1200, assisted=True)
    yield from stay("card", TakeHome(app, card, board, "classic", own, by_hand("next_visitor", nothing)))
    yield from stay("welcome", Welcome(app, list(MODES), "classic", [1], nothing, nothing))
    yield from stay("attract", Attract(app, lambda: {"classic": board}, nothing, nothing))
