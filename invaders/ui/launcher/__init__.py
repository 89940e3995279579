"""The game in the desktop's menu. Start with `menu_entry`."""
