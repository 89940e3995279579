"""From people's recordings to a generic database: `invaders db build`. Start with `collect`."""
