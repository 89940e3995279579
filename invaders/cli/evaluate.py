"""`invaders evaluate`."""

import statistics
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from invaders.cli.options import (
    AdaptOption,
    ChannelsOption,
    DatabaseOption,
    DecoderOption,
    DelayOption,
    database_of,
)
from invaders.cli.output import JsonFlag, figure, print_json, print_table, progress, warn
from invaders.cli.wildcards import all_matches
from invaders.config.decoders import check_loads
from invaders.config.settings_file import load_settings
from invaders.errors import InvadersError

if TYPE_CHECKING:
    from invaders.analysis.evaluation.evaluate import Evaluation, FreeEvaluation

_Result = TypeVar("_Result", "Evaluation", "FreeEvaluation")

app = typer.Typer()


@app.command()
def evaluate(
    recordings: Annotated[
        list[Path],
        typer.Argument(
            callback=all_matches, help="Recordings with markers or events tables, sessions, or folders of either."
        ),
    ],
    free: Annotated[
        bool, typer.Option("--free", help="Use free aim, where the decoder is never told a target.")
    ] = False,
    decoder: DecoderOption = None,
    adapt: AdaptOption = None,
    db: DatabaseOption = None,
    channels: ChannelsOption = None,
    delay_ms: DelayOption = None,
    jobs: Annotated[int, typer.Option(help="How many recordings to score at once. -1 uses every core.")] = 1,
    json: JsonFlag = False,
) -> None:
    """Score the decoder on P300 recordings, as if each person had played the game without calibration."""
    from invaders.analysis.evaluation.evaluate import evaluate_all, evaluate_all_free
    from invaders.analysis.recordings import find_recordings

    if jobs == 0:
        raise InvadersError("--jobs cannot be 0. Give a number of processes, or -1 for one a core.")
    settings = load_settings(decoder=decoder, adapt=adapt, db=db, channels=channels, delay_ms=delay_ms)
    check_loads(settings.decoder)
    paths = find_recordings(recordings, warn)
    found = set(paths) - set(recordings)
    if free:
        from invaders.cli.evaluate_free import print_free

        picked = evaluate_all_free(paths, settings, database_of(settings), jobs, found)
        print_free(_gathered(picked, len(paths), lambda result: bool(result.games)), json)
        return
    results = _gathered(
        evaluate_all(paths, settings, database_of(settings), jobs, found),
        len(paths),
        lambda result: result.path not in found or result.auc is not None or bool(result.games),
    )
    played = [result.least_repetitions for result in results if result.least_repetitions is not None]
    mean = statistics.fmean(played) if played else None
    unfinished = any(result.unfinished for result in results)
    if json:
        described = [
            {
                "file": str(result.path),
                "auc": result.auc,
                "mean_repetitions": result.mean_repetitions,
                "inverted": result.findings.inverted,
                "delay_ms": result.findings.delay_ms,
                "games": [
                    [
                        {
                            "selection": one.level.number,
                            "target": one.level.target,
                            "shots": one.level.shots,
                            "probabilities": [max(belief.probabilities) for belief in one.beliefs],
                        }
                        for one in game
                    ]
                    for game in result.games
                ],
                "warnings": result.warnings,
            }
            for result in results
        ]
        print_json({"mean_repetitions": None if unfinished else mean, "recordings": described})
        return
    rows = [
        [
            str(one.path),
            figure(one.auc),
            str(sum(map(len, one.games))),
            figure(one.least_repetitions, bool(one.unfinished)),
            "-" if one.findings.delay_ms is None else f"{one.findings.delay_ms} ms",
        ]
        for one in results
    ]
    print_table(
        ["Recording", "AUC", "Levels", "Repetitions a level", "Delay found"],
        [*rows, ["Mean", "", "", figure(mean, unfinished), ""]],
    )


def _gathered(coming: Iterator[_Result], count: int, is_scored: Callable[[_Result], bool]) -> list[_Result]:
    results = list(progress(coming, count, "Playing"))
    for result in results:
        for warning in result.warnings:
            warn(f"{result.path}: {warning}")
    if not any(map(is_scored, results)):
        raise InvadersError("None of these recordings has flashes to score. Give one with its events table.")
    return results
