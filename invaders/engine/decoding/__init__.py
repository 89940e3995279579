"""The decoder thread and its stages. They turn EEG and flashes into beliefs, and know nothing of the window."""
