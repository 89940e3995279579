"""From a stream's samples to clean, timed EEG. Start with `signal`; `cap` says which channels are which."""
