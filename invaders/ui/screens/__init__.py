"""One module a screen. `message` is the simplest, and `play` is the game."""
