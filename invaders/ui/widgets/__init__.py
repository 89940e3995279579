"""Parts that several screens draw. Start with `menu`."""
