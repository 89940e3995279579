"""False picks at rest, and the time to a wanted item, with `--menu hybrid`.

python -m benchmarks.hybrid_menu real|simulated

No recording has both signals from one head. `real` combines the switch of $INVADERS_EEG/imagery with free aim on
$INVADERS_EEG/idle, as if they were independent. `simulated` plays the game's own title screen with the simulated brain.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.people import IDLE, OTHER_LABS, SHIPPED, load
from benchmarks.switch_rest import people_with_rest, runs_of, with_open_eyes
from invaders.analysis.evaluation.free_aim_game import posteriors
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, train_switch
from invaders.engine.decoding.pipeline import Pipeline
from invaders.engine.decoding.switch_messages import LEAST_REST_S, LONG_REST_S, TRAINING_TRIALS, TRIAL_S
from invaders.game.events import MenuPicked, Triggered
from invaders.game.frames import STILL_S
from invaders.game.free_aim import sure_of
from invaders.game.grid import SIDE
from invaders.game.menu_aim import AWAKE_S, MENU_SURE
from invaders.imagery.scoring import are_hits
from invaders.p300.choice import make_decoder
from invaders.session.players import PlayerStore, player_named, switch_slot

# After a miss the player rests, and imagines again.
RETRY_S = TRIAL_S + LEAST_REST_S
MOST_SELECTIONS = 8
MOST_TRIES = 10


def switch_of(person):
    """Triggers a minute of rest with open eyes, and the delay of each trial of run 12, which is NaN for a miss."""
    opened, _, *runs, test = runs_of(person)
    triggers_s = evaluate_switch(test, "default", train_switch(runs, "default", rests=[opened])[0]).triggers_s
    hits_s = triggers_s[are_hits(triggers_s, test.trials_s)]
    delays_s = [hit_s - test.trials_s[test.trials_s[:, 0] <= hit_s, 0].max() for hit_s in hits_s]
    rate = np.mean([half.score.false_per_minute for half in with_open_eyes(opened, runs, "default")])
    return rate, delays_s + [np.nan] * (len(test.trials_s) - len(delays_s))


def pick(labelled, database, selection):
    """Seconds of flashing, whether an item was picked, and whether it was the wanted one.

    The menu has six items and no blank, and the decoder has never seen the player: the worst case of both.
    """
    shift = 0 if selection.idle else selection.target % SIDE - selection.target // SIDE
    places = frozenset(SIDE * row + (row + shift) % SIDE for row in range(SIDE))
    pipeline = Pipeline(labelled.cap, make_decoder("default", database, labelled.cap.labels), "off")
    pipeline.decoder.leave_grid()
    seconds = 0.0
    for posterior in posteriors(selection.repetitions, pipeline, Playback(labelled.recording, pipeline.signal), places):
        seconds = posterior.until_s - selection.repetitions[0][0].onset_s
        if (place := sure_of(posterior.belief.posterior, MENU_SURE)) is not None:
            return seconds, True, place == selection.target
        if seconds > AWAKE_S and not selection.idle:
            break
    return seconds, False, False


def picks_of(path, *, idle):
    labelled, database = load(path)
    chosen = [one for one in labelled.selections if (one.idle if idle else one.target is not None)]
    return np.array([pick(labelled, database, one) for one in chosen[: None if idle else MOST_SELECTIONS]])


def time_to_item_s(delays_s, picks, random):
    """One player tries until a menu picks something. A wrong item, or none, takes for ever."""
    total_s = 0.0
    for _ in range(MOST_TRIES):
        if np.isnan(delay_s := random.choice(delays_s)):
            total_s += RETRY_S
            continue
        seconds, picked, right = random.choice(picks)
        if picked and seconds <= AWAKE_S:
            return total_s + delay_s + STILL_S + seconds if right else np.inf
        total_s += delay_s + STILL_S + AWAKE_S
    return np.inf


def real():
    rates, delays_s = zip(*map(switch_of, people_with_rest()), strict=True)
    idle = np.vstack([picks_of(path, idle=True) for path in IDLE])
    minutes, false = idle[:, 0].sum() / 60, idle[:, 1].sum()
    woken = np.sum(idle[:, 1] * (idle[:, 0] <= AWAKE_S))
    wakes = np.mean([rate / (1 + rate * (STILL_S + AWAKE_S) / 60) for rate in rates])
    print(f"The switch fires {np.mean(rates):.2f} times a minute of rest, and so wakes a menu {wakes:.2f} times")
    print(f"Idle: {false:.0f} picks in {minutes:.1f} minutes; {woken:.0f} of {len(idle)} within {AWAKE_S:g} s")
    print(f"False picks a minute: {wakes * woken / len(idle):.3f} with the switch, {false / minutes:.3f} without")
    random = np.random.default_rng(0)
    for name, paths in (("idle set", IDLE), ("other labs", OTHER_LABS)):
        people = [picks_of(path, idle=False) for path in paths]
        medians_s = [
            np.median([time_to_item_s(one, own, random) for one in switches for own in people for _ in range(200)])
            for switches in (delays_s, [[0.0]])
        ]
        _, picked, right = np.vstack(people).T
        print(
            f"{name}: {right.sum():.0f} right and {(picked - right).sum():.0f} wrong of {len(right)}; a median of "
            f"{medians_s[0]:.1f} s with the switch, and {medians_s[1]:.1f} s from when a menu wakes by itself"
        )


def simulated(rest_minutes=5, picks=12):
    os.environ |= {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    from invaders.ui.screens.title import Title
    from tests.driver import playing
    from tests.imagining import Player
    from tests.ui.test_hybrid_menu import look_at

    trained = Player(rate_hz=128)
    trained.train(TRAINING_TRIALS, rest_s=LONG_REST_S)
    store = PlayerStore(player_named("Bo"), Path(os.environ["INVADERS_HOME"]))
    store.add([(switch_slot("default") + "-simulated", trained.memory)])
    store.flush()
    with playing(SHIPPED, (320, 240), simulate=True, menu="hybrid", player="Bo", record=False) as game:

        def picked():
            return [event.item for event in game.events(MenuPicked) if event.item]

        game.press("return")
        game.until_screen(Title)
        game.wait(60 * rest_minutes)
        print(f"{rest_minutes} minutes of rest: {len(game.events(Triggered))} triggers and {len(picked())} picks")
        at_rest, times_s, brain = len(picked()), [], game.app.player.keyboard_brain.brain
        for _ in range(picks):
            game.flow._home()
            game.wait(LEAST_REST_S)
            look_at(game, "language")
            began_s, before = game.now_s, len(picked())
            while len(picked()) == before and game.now_s - began_s < MOST_TRIES * RETRY_S:
                brain.imagine(game.top.uses_switch and (game.now_s - began_s) % RETRY_S < TRIAL_S)
                game.wait(0.1)
            times_s.append(game.now_s - began_s if picked()[before:] == ["language"] else np.inf)
        wrong = sum(item != "language" for item in picked()[at_rest:])
        print(
            f"{np.isfinite(times_s).sum()} right and {wrong} wrong of {picks}; a median of {np.median(times_s):.1f} s"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["real", "simulated"])
    with threadpool_limits(1), tempfile.TemporaryDirectory() as home:
        os.environ["INVADERS_HOME"] = home
        (real if parser.parse_args().what == "real" else simulated)()
