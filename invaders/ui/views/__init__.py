"""How each mode of the game is drawn."""
