"""Score decoders and switches by playing recordings through the game's own stages. Start with `replay_game`."""
