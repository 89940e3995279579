"""`invaders switch evaluate`."""

from pathlib import Path
from typing import Annotated, TypeAlias

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import JsonFlag, print_json, print_table, say, warn
from invaders.cli.wildcards import all_matches, one_match
from invaders.config.settings import DetectorName
from invaders.config.settings_file import load_settings

app = typer.Typer()

CautionOption: TypeAlias = Annotated[
    float | None,
    typer.Option(
        help="From -0.5 to 2: fewer false triggers of the brain-switch, for fewer hits. Training sets it unless given."
    ),
]

_MUCH_BLOCKED = 0.25


@app.command()
def evaluate(
    train: Annotated[
        list[Path], typer.Option(metavar="FILE", callback=all_matches, help="A run to learn from; give one or more.")
    ],
    test: Annotated[
        Path, typer.Option(metavar="FILE", callback=one_match, help="The run over which the switch runs freely.")
    ],
    detector: Annotated[DetectorName, typer.Option(help="The brain-switch's detector.")] = "default",
    caution: CautionOption = None,
    imagery: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An annotation that marks imagery; T1 and T2 unless given.")
    ] = None,
    channels: ChannelsOption = None,
    json: JsonFlag = False,
) -> None:
    """Train a brain-switch on some runs, and count its hits and false triggers on another."""
    from invaders.analysis.evaluation.imagery_runs import IMAGERY_ANNOTATIONS, read_run
    from invaders.analysis.evaluation.switch_evaluation import evaluate_switch, require_same_electrodes, train_switch

    caution = load_settings(caution=caution).caution
    *runs, run = (read_run(path, channels, tuple(imagery or IMAGERY_ANNOTATIONS)) for path in (*train, test))
    require_same_electrodes(run, runs[0])
    if any(test.samefile(path) for path in train):
        warn(f"{test} is also a training run, so its score says nothing of new EEG.")
    if not len(run.trials_s):
        warn(f"{test} has no imagery trials (found {run.found()}), so every trigger counts as false.")
    say(f"Training the {detector} detector.")
    memory, held_back = train_switch(runs, detector, caution)
    evaluation = evaluate_switch(run, detector, memory, caution)
    score = evaluation.score
    if not held_back.better_than_chance:
        warn("In the training runs, imagery could not be told from rest.")
    if evaluation.blocked > _MUCH_BLOCKED:
        warn(f"There are artefacts in {evaluation.blocked:.0%} of {test}. Look at it with `invaders check`.")
    if json:
        print_json(
            {
                "triggers": evaluation.triggers_s.tolist(),
                "hit_rate": score.hit_rate,
                "precision": score.precision,
                "false_per_minute": score.false_per_minute,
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
