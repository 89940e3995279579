"""A game with no window: the decoder thread, its stages and messages, and the match that they serve.

Start with `messages`, then `thread`. `match` and `player_connection` run on the window's thread.
"""
