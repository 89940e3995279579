"""What mental tasks do on the cortex: `invaders switch compare`. Start with `pairs`."""
