"""The operator's view, in a process of its own so that it costs the player no frame. Start with `feed`."""
