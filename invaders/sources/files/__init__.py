"""Recordings on disk, and the flashes that go with them. Start with `recording`, then `labelled`."""
