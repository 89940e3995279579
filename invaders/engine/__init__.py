"""A game with no window. `decoding` runs on the decoder thread; `players` and `games` run on the window's."""
