"""The second screen: the spectators' view and the engineer's panel.

It is drawn by a process of its own, so that it costs the player no frame. Start with `feed`.
"""
