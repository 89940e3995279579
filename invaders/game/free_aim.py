"""When the game fires in free aim."""

from collections.abc import Sequence

# It fires once a wrong shot is less likely than one in ten.
SURE = 0.9


def sure_of(chances: Sequence[float], sure: float = SURE) -> int | None:
    """The alien to shoot, given the chance that each is being watched; None to hold fire."""
    alien = max(range(len(chances)), key=chances.__getitem__)
    return alien if chances[alien] >= sure else None
