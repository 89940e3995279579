"""How `invaders evaluate --free` gives its results."""

import dataclasses
from collections.abc import Sequence
from statistics import fmean

from invaders.analysis.evaluation.evaluate import FreeEvaluation
from invaders.analysis.evaluation.free_aim_game import FreeAimScore
from invaders.cli.output import print_json, print_table


def print_free(results: Sequence[FreeEvaluation], json: bool) -> None:
    scores = [dataclasses.asdict(FreeAimScore.of(result.games)) for result in results]
    known = {name: [score[name] for score in scores if score[name] is not None] for name in scores[0]}
    means = {name: fmean(values) if values else None for name, values in known.items()}
    if json:
        described = [
            {
                "file": str(result.path),
                **score,
                "games": [[dataclasses.asdict(pick) for pick in game] for game in result.games],
                "warnings": result.warnings,
            }
            for result, score in zip(results, scores, strict=True)
        ]
        print_json({**means, "recordings": described})
        return
    names = [*(str(result.path) for result in results), "Mean"]
    print_table(
        ["Recording", "Right", "Wrong", "Right a minute", "Shots an idle minute"],
        [
            [name, *("-" if value is None else f"{value:.2f}" for value in score.values())]
            for name, score in zip(names, [*scores, means], strict=True)
        ],
    )
