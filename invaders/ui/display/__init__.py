"""The window, its input, and the pacing of its frames. Start with `canvas` to draw, and `pacing` for timing."""
