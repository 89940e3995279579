"""Many sessions at once: the table and the page across participants and conditions. Start with `table`."""
