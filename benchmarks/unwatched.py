"""How often a classic level seems unwatched: when it was watched, and on the same EEG reversed in time.

python -m benchmarks.unwatched
"""

from benchmarks import people
from invaders.game.rules import seems_unwatched


def levels_of(path):
    """Whether each level raised the doubt before its last shot: the watched ones, and the lost ones in reverse."""
    labelled, database = people.load(path)
    backwards = people.reversed_in_time(labelled)
    watched, idle = ([one for game in people.play(eeg, database) for one in game] for eeg in (labelled, backwards))
    return [doubted(one) for one in watched], [doubted(one) for one in idle if not one.level.won]


def doubted(played):
    watching = [belief.watching for belief in played.beliefs]
    return any(seems_unwatched(watching[:shots]) for shots in range(len(watching)))


def main():
    results = people.each(levels_of, [(path,) for path in people.OTHER_LABS])
    for name, by_person in zip(("watched", "reversed, and lost"), zip(*results, strict=True), strict=True):
        print(f"{name}: {sum(map(sum, by_person))} of {sum(map(len, by_person))} levels seem unwatched")


if __name__ == "__main__":
    main()
