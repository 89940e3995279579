"""What the title screen leads to, other than a game. Read choices.py first."""
