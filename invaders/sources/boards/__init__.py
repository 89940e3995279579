"""Headsets that the game opens itself, through BrainFlow. Start with `board_source`; `catalogue` lists them."""
