"""Where EEG comes from: `live` streams, `files`, or a `simulated` brain. Start with `source`."""
