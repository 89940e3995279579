"""Two simulated hours at 64 channels and 1,000 Hz through the P300 stage: memory, and speed against real time.

python -m benchmarks.long_run

The samples come in chunks of 20 ms with jittered stamps. Making them is not timed. LSL and the log take no part.
"""

import random
import time
from functools import partial

import numpy as np
import psutil
from threadpoolctl import threadpool_limits

from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import Settings
from invaders.eeg.cap import identify
from invaders.eeg.presets import presets
from invaders.eeg.stream import Chunk
from invaders.engine.decoding.p300_stage import P300Stage
from invaders.game.flashes import FlashOrder
from invaders.game.grid import ALIENS
from invaders.p300.choice import decoder_for
from invaders.p300.database import load_database
from invaders.p300.decoder import Flash
from invaders.session.journal import Connected, Decision, LevelOver, RepetitionShown
from invaders.sources.simulated.brain import SimulatedBrain

MINUTES = 120
RATE_HZ = 1000
REPETITION_S = 5
REPETITIONS_A_LEVEL = 3
CHUNKS_A_SECOND = 50


def main() -> None:
    threadpool_limits(1)
    rng, jitter = random.Random(0), np.random.default_rng(0)
    order, count = FlashOrder(rng), REPETITION_S * RATE_HZ
    brain = SimulatedBrain(0, 2.0, tuple(presets()["biosemi-64"].labels.split()), RATE_HZ)
    p300_stage = P300Stage(partial(decoder_for, Settings(), load_database(GENERIC_DATABASE)))
    probe = Chunk(brain.render(count), np.arange(count) / RATE_HZ)
    p300_stage.handle(Connected(brain.header, identify(brain.header, probe)))
    p300_stage.handle(probe)

    busy_s, verdicts, target = 0.0, 0, 0
    repetitions = MINUTES * 60 // REPETITION_S
    for number in range(1, repetitions + 1):
        flashes = tuple(
            Flash(number * REPETITION_S + 0.5 + 0.188 * place, group.aliens)
            for place, group in enumerate(order.next_repetition())
        )
        for flash in flashes:
            if target in flash.aliens:
                brain.see(round(flash.time_s * RATE_HZ))
        parts = REPETITION_S * CHUNKS_A_SECOND
        stamps_s = (number * count + np.arange(count)).reshape(parts, -1) / RATE_HZ
        chunks = list(
            map(Chunk, np.split(brain.render(count), parts), stamps_s + jitter.exponential(0.002, (parts, 1)))
        )
        shown = 3 * CHUNKS_A_SECOND
        messages = [*chunks[:shown], RepetitionShown(number, flashes, frozenset(range(ALIENS))), *chunks[shown:]]
        if number % REPETITIONS_A_LEVEL == 0:
            messages.append(LevelOver(target))
            target = rng.randrange(ALIENS)

        began_s = time.perf_counter()
        answers = [answer for message in messages for answer in p300_stage.handle(message)]
        busy_s += time.perf_counter() - began_s
        verdicts += sum(isinstance(answer, Decision) for answer in answers)
        if (elapsed_s := number * REPETITION_S) == 60 or elapsed_s % 900 == 0:
            megabytes = psutil.Process().memory_info().rss / 1e6
            print(f"minute {elapsed_s // 60:3}: {megabytes:.0f} MB, {elapsed_s / busy_s:.0f} times real time so far")
    print(f"{verdicts} of {repetitions} repetitions got a verdict.")


if __name__ == "__main__":
    main()
