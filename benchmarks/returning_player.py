"""What `--player` gains, on the people of $INVADERS_EEG/p300/akimpech who were recorded twice.

python -m benchmarks.returning_player

Each person plays one game on their first recording, and the replay games on their second, once as a stranger and once
from the stored memory. The database is the shipped one, built again without them.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.people import SECOND_SESSIONS, each, load, play, prepare_databases, shown, with_small_cap
from invaders.analysis.evaluation.playback import Playback
from invaders.analysis.evaluation.replay_game import play_level
from invaders.engine.decoding.pipeline import Pipeline
from invaders.p300.choice import make_decoder
from invaders.session.versioned import memory_bytes, read_memory

LEVELS, EARLY_LEVELS = 9, 3


def remembered(labelled, database, decoder):
    """The memory after one game, as it comes back from the disk."""
    pipeline = Pipeline(labelled.cap, make_decoder(decoder, database, labelled.cap.labels))
    playback = Playback(labelled.recording, pipeline.signal)
    for selection in labelled.selections[:LEVELS]:
        play_level(selection, pipeline, playback)
    with tempfile.TemporaryDirectory() as scratch:
        (path := Path(scratch, "memory.npz")).write_bytes(memory_bytes(pipeline.decoder.memory()))
        return read_memory(path, "")


def measure(path, decoder):
    """For each pair of caps, the mean repetitions of each level, as a stranger and as a returning player."""
    first, database = load(path.with_name(path.name.replace("ses-2", "ses-1")))
    second, _ = load(path)

    def needed(labelled, memory=None):
        games = play(labelled, database, decoder, memory=memory)
        return np.mean([[one.level.repetitions_needed for one in game] for game in games], axis=0)

    small, memory, stranger = with_small_cap(second), remembered(first, database, decoder), needed(second)
    return {
        "10, then 10": (stranger, needed(second, memory)),
        "10, then 4": (needed(small), needed(small, memory)),
        "4, then 10": (stranger, needed(second, remembered(with_small_cap(first), database, decoder))),
    }


def main():
    prepare_databases()
    print(f"| Decoder | Electrodes | Stranger | Returning | Gain | Better, worse | Gain in levels 1-{EARLY_LEVELS} |")
    print("|---|---|---|---|---|---|---|")
    for decoder in ("default", "paper"):
        people = each(measure, [(path, decoder) for path in SECOND_SESSIONS])
        for caps in people[0]:
            stranger, returning = np.array([[levels.mean() for levels in one[caps]] for one in people]).T
            gains = stranger - returning
            early = [np.subtract(*one[caps])[:EARLY_LEVELS].mean() for one in people]
            print(
                f"| `{decoder}` | {caps} | {stranger.mean():.2f} | {returning.mean():.2f} | {shown(gains)} "
                f"| {(gains > 1e-9).sum()}, {(gains < -1e-9).sum()} | {shown(early)} |"
            )


if __name__ == "__main__":
    main()
