"""Experiments: a protocol of blocks, and each participant's way through it. Start with `protocol`."""
