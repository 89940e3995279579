"""Whether the choice of target decides the score in invasion: automatic players on the rules alone, with no EEG.

python -m benchmarks.invasion_strategy
"""

import functools
import random
import statistics
from collections.abc import Callable

from invaders.game.events import Shot
from invaders.game.field import Field
from invaders.game.frames import ARRIVAL_S, BONUS_S, MARCH_S, SHOT_S, STILL_S
from invaders.game.invasion import Invasion
from invaders.game.strategy import best_pick
from invaders.game.waves import load_waves

GAMES = 200
# The mean seconds of flashing for a pick, and the share of picks that are wrong.
SIGNALS = {"strong": (4.0, 0.03), "usual": (7.5, 0.12), "weak": (16.0, 0.25)}

Strategy = Callable[[Field, random.Random], int | None]
_best = functools.cache(best_pick)
STRATEGIES: dict[str, Strategy] = {
    "good": lambda field, rng: _best(field),
    "lowest foe": lambda field, rng: max((one.row, one.alien) for one in field.invaders if one.role != "friend")[1],
    "random foe": lambda field, rng: rng.choice([one.alien for one in field.invaders if one.role != "friend"]),
    "random": lambda field, rng: rng.choice(field.invaders).alien,
}
_WAVES = load_waves()


def play(strategy: Strategy, mean_s: float, wrong: float, rng: random.Random) -> Invasion:
    game, needed_s = Invasion(_WAVES, 9), 0.0
    while not game.over:
        game.next_wave("en")
        game.left_s -= ARRIVAL_S
        while not game.field.over:
            needed_s = needed_s or rng.gammavariate(4, mean_s / 4)
            waited_s = min(needed_s, game.patience_s)
            needed_s -= waited_s
            game.left_s -= STILL_S + waited_s
            if game.over:
                return game
            if not needed_s:
                alien = rng.choice(game.field.invaders).alien if rng.random() < wrong else strategy(game.field, rng)
                game.fire([Shot(1, 1, alien, None)])
                game.left_s -= SHOT_S
            if not game.field.over:
                game.march(waited_s)
                game.left_s -= MARCH_S
        game.end_wave()
        game.left_s -= BONUS_S
    return game


def main() -> None:
    for signal, (mean_s, wrong) in SIGNALS.items():
        print(f"{signal}: {mean_s:g} s of flashing a pick, {wrong:.0%} wrong")
        for name, strategy in STRATEGIES.items():
            games = [play(strategy, mean_s, wrong, random.Random(seed)) for seed in range(GAMES)]
            low, *_, high = statistics.quantiles([game.score for game in games], n=10)
            score, waves = (statistics.median(getattr(game, what) for game in games) for what in ("score", "wave"))
            print(f"  {name:11} median {score:6.0f}, 10th to 90th percentile {low:.0f} to {high:.0f}, wave {waves:g}")


if __name__ == "__main__":
    main()
