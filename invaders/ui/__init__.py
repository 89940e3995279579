"""The window and its screens. Start with `app`, the main loop, and `flow`, the order of screens."""
