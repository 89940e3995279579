"""The `invaders` command. Start with `main`.

Each command imports what it needs when it runs, so that the game starts fast.
"""
