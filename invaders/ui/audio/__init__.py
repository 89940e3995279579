"""Music and effects. Start with `sound`."""
