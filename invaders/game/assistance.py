"""How free aim is made easier for a weak signal: fewer and larger aliens, and more patience.

With fewer aliens the watched one flashes more often, and has fewer rivals. The game fires at the same probability
as ever, so assistance never fakes a hit.
"""

from invaders.game.events import Invader
from invaders.game.field import Field
from invaders.game.grid import SIDE

# How much larger the aliens are, and how many of them may be lit at once within the limit on the flashing area.
ZOOM, MOST_LIT = 1.5, 2
# How much longer the game waits for a shot.
PATIENCE = 2.0
# The decoder's prior is shared among this many aliens, where a full game shares it among 36. Sharing it among just the
# six would fire sooner still, but also more often at nothing.
CHOICES = 12
# Each has a row and a column to itself, and room for a larger alien.
PLACES = frozenset((1, 9, 17, 18, 26, 34))


def thinned_out(field: Field) -> Field:
    """The wave with one alien in each of its columns, high up. It has no friends to avoid, and no armour."""
    foes = sorted((foe for foe in field.invaders if foe.role != "friend"), key=lambda foe: foe.role == "drone")
    invaders = []
    for column in sorted({foe.alien % SIDE for foe in foes}):
        foe = next(foe for foe in foes if foe.alien % SIDE == column)
        role = "drone" if foe.role == "armoured" else foe.role
        invaders.append(Invader(SIDE * (column % 2) + column, role, column % 2))
    return Field(tuple(sorted(invaders, key=lambda invader: invader.alien)), field.domes)
