"""The order in which a participant plays a protocol's blocks."""

import random

from invaders.study.protocol import Protocol


def williams_square(size: int) -> list[list[int]]:
    """Orders in which each item has every place, and follows every other item, equally often (Williams, 1949).

    An odd number of items takes twice as many orders.
    """
    first = [(place + 1) // 2 if place % 2 else -(place // 2) % size for place in range(size)]
    rows = [[(item + shift) % size for item in first] for shift in range(size)]
    return rows + [row[::-1] for row in rows] * (size % 2) if size > 1 else [first]


def order_for(protocol: Protocol, enrolment: int, seed: int, visit: int = 1) -> tuple[int, ...]:
    """Indices of its blocks, for the participant with this number, from 1, and this seed.

    Each further visit takes the next row of the square. So every visit is balanced over the participants, and a
    participant meets every order before any comes again.
    """
    moving = [index for index, block in enumerate(protocol.blocks) if not block.keeps_its_place]
    if protocol.order == "random":
        random.Random(f"order {seed}" + f" visit {visit}" * (visit > 1)).shuffle(moving)
    elif protocol.order == "balanced":
        rows = williams_square(len(moving))
        moving = [moving[item] for item in rows[(enrolment - 1 + visit - 1) % len(rows)]]
    return tuple(index if block.keeps_its_place else moving.pop(0) for index, block in enumerate(protocol.blocks))
