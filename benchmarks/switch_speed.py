"""What one update of the brain-switch costs in the decoder thread's own stage: window, guard, detector and trigger."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from invaders.engine.decoding.switch_messages import Listen
from invaders.imagery.paper import ELECTRODES
from tests.imagining import Player

TARGET_MS = 2.0


def measure(detector, rate_hz):
    player = Player(detector, labels=ELECTRODES, rate_hz=rate_hz)
    player.train(20)
    player.stage.handle(Listen(True))
    costs_ms = []
    for _ in range(1000):
        chunk = player.chunk(0.1)
        start = time.process_time()
        (_,) = player.stage.handle(chunk)
        costs_ms.append(1000 * (time.process_time() - start))
    median, slow = np.percentile(costs_ms, [50, 99])
    print(
        f"{detector}, {len(ELECTRODES)} channels at {rate_hz} Hz: {median:.2f} ms an update "
        f"(99th percentile {slow:.2f}; target {TARGET_MS:g})"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        for name in ("default", "paper"):
            for rate in (256, 1000):
                measure(name, rate)
