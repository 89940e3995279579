"""The rules: grid, flash order, levels, shots and score, and the events they make. Start with `rules`."""
