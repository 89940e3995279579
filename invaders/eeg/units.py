"""Tell a signal's unit from its size, since headers are often silent or wrong about it."""

# The standard deviation of scalp EEG in 1-20 Hz. Real recordings lie within a factor of ten of it.
USUAL_UV = 10.0


def to_microvolts(spread: float) -> float | None:
    """The power of 1,000 that gives EEG with this `spread` in 1-20 Hz a usual size; None if none does."""
    gains = (1.0, 1e6, 1e3, 1e-3, 1e-6)
    return next((gain for gain in gains if USUAL_UV / 10 <= spread * gain <= USUAL_UV * 10), None)
