"""How many aliens a player can choose among, given how well their signal can be read."""

from invaders.game.grid import ALIENS

# The least d' for each number of aliens. With steered flashes, an ideal observer at that d' then makes about nine picks
# in ten within 30 s. A d' of 0.9 is an AUC of 0.74, and one of 0.7 an AUC of 0.69.
_ALIENS_BY_D_PRIME = ((0.9, ALIENS), (0.7, 12))
_FEWEST = 6


def aliens_in_play(d_prime: float) -> int:
    """The most aliens to offer at once. Fewer are only quicker to pick if the decoder's prior is shared among them."""
    return next((aliens for least, aliens in _ALIENS_BY_D_PRIME if d_prime >= least), _FEWEST)
