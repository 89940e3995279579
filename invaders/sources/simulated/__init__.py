"""Brains that answer the game's flashes with no headset. Start with `brain`."""
