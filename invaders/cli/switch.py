"""`invaders switch evaluate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from invaders.cli.options import ChannelsOption, option
from invaders.cli.output import JsonFlag, print_json, print_table, say, warn
from invaders.cli.wildcards import all_matches, one_match
from invaders.config.settings import DetectorName
from invaders.config.settings_file import load_settings

app = typer.Typer()

_MUCH_BLOCKED = 0.25


@app.command()
def evaluate(
    train: Annotated[
        list[Path], typer.Option(metavar="FILE", callback=all_matches, help="A recording to train on. May be repeated.")
    ],
    test: Annotated[
        Path, typer.Option(metavar="FILE", callback=one_match, help="The recording to test the switch on.")
    ],
    rest: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", callback=all_matches, help="A minute of rest with open eyes, for the threshold."),
    ] = None,
    detector: Annotated[DetectorName, option("detector")] = "default",
    caution: Annotated[float | None, option("caution")] = None,
    imagery: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An annotation of imagined movement. Default: T1 and T2.")
    ] = None,
    channels: ChannelsOption = None,
    json: JsonFlag = False,
) -> None:
    """Train a brain-switch on some recordings, and count its hits and false triggers on another."""
    from invaders.analysis.evaluation.imagery_runs import IMAGERY_ANNOTATIONS, read_run
    from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, require_same_electrodes, train_switch
    from invaders.imagery.training_data import LONGEST_REST_S

    caution = load_settings(caution=caution).caution
    read = partial(read_run, channels=channels, imagery=tuple(imagery or IMAGERY_ANNOTATIONS))
    runs, rests, run = [read(path) for path in train], [read(path) for path in rest or ()], read(test)
    require_same_electrodes(run, runs[0])
    if any(test.samefile(used.path) for used in runs + rests):
        warn(f"{test} is also a training run, so its score says nothing of new EEG.")
    if not len(run.trials_s):
        warn(f"{test} has no imagery trials (found {run.found()}), so every trigger counts as false.")
    if sum(rest_run.recording.duration_s for rest_run in rests) > LONGEST_REST_S:
        warn(f"Only the first {LONGEST_REST_S:g} s of rest are used.")
    say(f"Training the {detector} detector.")
    memory, held_back = train_switch(runs, detector, caution, rests)
    evaluation = evaluate_switch(run, detector, memory, caution)
    score = evaluation.score
    if not held_back.better_than_chance:
        warn("In the training runs, imagery could not be told from rest.")
    if rests and held_back.rest_per_minute is None:
        warn(
            "Too little of the rest is clean EEG like that of the training runs, so it did not set the threshold. "
            "Look at it with `invaders check`, and record it again."
        )
    if evaluation.blocked > _MUCH_BLOCKED:
        warn(f"There are artefacts in {evaluation.blocked:.0%} of {test}. Look at it with `invaders check`.")
    if json:
        print_json(
            {
                "triggers": evaluation.triggers_s.tolist(),
                "hit_rate": score.hit_rate,
                "precision": score.precision,
                "false_per_minute": score.false_per_minute,
                "expected_per_minute_of_rest": held_back.rest_per_minute,
            }
        )
        return
    print_table(
        ["", "Trials", "Hit rate", "False a minute", "Precision"],
        [
            ["Held back", str(held_back.trials), f"{held_back.hit_rate:.2f}", f"{held_back.false_per_minute:.2f}", ""],
            [
                test.name,
                str(score.trials),
                *(f"{x:.2f}" for x in (score.hit_rate, score.false_per_minute, score.precision)),
            ],
        ],
    )
    if held_back.rest_per_minute is not None:
        typer.echo(f"Expect about {held_back.rest_per_minute:.1f} triggers a minute of rest like that of --rest.")
