import time


def eventually(condition):
    """Wait, by the wall clock, for what another thread or process does."""
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found
