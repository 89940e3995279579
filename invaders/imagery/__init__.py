"""The brain-switch: from EEG to a trigger when the player imagines a movement. Start with `switch`."""
