"""The game's decoder with no game: in a user's Python program, or as a service on LSL. Read `selector.py` first."""
