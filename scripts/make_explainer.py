"""Record the pick that the spectators' view replays between visitors: a simulated brain, read by the real decoder.

python -m scripts.make_explainer
"""

import os
import tempfile

import msgspec
import numpy as np

from invaders.cli.options import database_of
from invaders.config.settings import Settings
from invaders.game.events import Shot
from invaders.p300.decoder import Response
from invaders.sources.live.loopback import keep_lsl_on_loopback

_WATCHED = 15


def record() -> None:
    from invaders.ui.operator.crowd_waves import trace_of
    from invaders.ui.operator.explainer import RECORDING, RecordedPick
    from invaders.ui.operator.feed import state_of
    from tests.driver import free_game

    def rounded(values: object) -> tuple[float, ...]:
        return tuple(np.round(np.array(values, float), 3).tolist())

    with free_game(database_of(Settings()), "pick", strength=2) as game:
        player, beliefs = game.app.player, []
        game.top.watches_signal = True
        game.look_at(_WATCHED)
        while not game.events(Shot):
            game.app.frame()
            if player.probabilities and beliefs[-1:] != [belief := rounded(player.probabilities)]:
                beliefs.append(belief)
        trace = trace_of(state_of(game.app.team, "en"))
        game.until(lambda: player.response)
        mean, deviation = np.array([player.response.mean, player.response.deviation]) / np.ptp(player.response.mean)
        response = Response(rounded(mean), rounded(deviation), player.response.flashes)
        pick = RecordedPick(_WATCHED, game.events(Shot)[0], tuple(beliefs), response, rounded(trace))
    RECORDING.write_bytes(msgspec.json.encode(pick) + b"\n")
    print(f"Alien {pick.watched} was watched, and alien {pick.shot.alien} was shot after {len(beliefs)} flashes.")


if __name__ == "__main__":
    keep_lsl_on_loopback()
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(SDL_VIDEODRIVER="dummy", SDL_AUDIODRIVER="dummy", INVADERS_HOME=home)
        record()
