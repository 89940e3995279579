"""The settings, the file that holds them, and the folders that the game uses. Start with `settings`."""
