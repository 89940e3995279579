"""Sessions as MNE objects and as BIDS. Start with `session_raw`."""
