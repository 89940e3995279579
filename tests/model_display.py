"""A screen on a clock of its own, which knows when each frame really gives its light."""

import math
import random


class ModelDisplay:
    """With vsync, frames leave a queue one at each refresh, and a flip waits while more than `queue` are in it.

    So with a queue of 0 a flip waits for its own frame. With no vsync a frame shows at once, or with `compositor` at
    the next refresh. A flip takes `flip_s` of work, and a thread that has waited wakes up to `jitter_s` late.
    """

    def __init__(self, hz, queue=2, *, vsync=True, compositor=False, flip_s=0.0008, jitter_s=0.0005, seed=0):
        self.hz, self.queue, self.vsync, self.compositor = hz, queue, vsync, compositor
        self.flip_s, self.jitter_s = flip_s, jitter_s
        self.rng = random.Random(seed)
        self.phase_s = self.rng.random()
        self.now_s = 1000.0
        self.lights_s = [0.0]  # of each flip

    def clock(self):
        return self.now_s

    def sleep(self, seconds):
        if seconds > 0:
            self.now_s += seconds + self.rng.uniform(0, self.jitter_s)

    def flip(self):
        self.now_s += self.flip_s
        if self.vsync:
            self.lights_s.append(self._refresh_after(max(self.now_s, self.lights_s[-1] + 0.5 / self.hz)))
            self.sleep(self.lights_s[-1] - self.queue / self.hz - self.now_s)
        else:
            self.lights_s.append(self._refresh_after(self.now_s) if self.compositor else self.now_s)

    def _refresh_after(self, time_s):
        return self.phase_s + (math.floor((time_s - self.phase_s) * self.hz) + 1) / self.hz
