"""`invaders switch compare`."""

from pathlib import Path
from typing import Annotated

import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import JsonFlag, print_json, print_table, progress, say, warn
from invaders.cli.wildcards import all_matches
from invaders.config.paths import typed_path, write_atomically
from invaders.errors import InvadersError

app = typer.Typer()


@app.command()
def compare(
    recordings: Annotated[
        list[Path], typer.Argument(callback=all_matches, help="Two or more runs of one person, with annotated tasks.")
    ],
    out: Annotated[Path, typer.Option(help="The `.html` file to write, or a folder for it.")] = Path("compare.html"),
    tasks: Annotated[
        str | None,
        typer.Option(metavar="NAMES", help="The annotations to compare, and their names: `T0=rest,T1=left,T2=right`."),
    ] = None,
    channels: ChannelsOption = None,
    json: JsonFlag = False,
) -> None:
    """Measure how well the EEG tells mental tasks apart, and map their differences on the cortex."""
    from invaders.analysis.compare.page import describe, render
    from invaders.analysis.compare.pairs import FEATURE_SETS, compare_pair, features_of, task_pairs
    from invaders.analysis.compare.task_runs import parse_tasks, read_task_runs
    from invaders.session.own_files import check_replaceable

    warnings: list[str] = []

    def note(message: str) -> None:
        warnings.append(message)
        warn(message)

    runs = read_task_runs(recordings, None if tasks is None else parse_tasks(tasks), channels, note)
    wanted = task_pairs(runs, note)
    page = typed_path(out)
    try:
        if page.is_dir() or page.suffix.lower() not in (".html", ".htm"):
            page /= "compare.html"
        check_replaceable(page, "page")
        page.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(page, error) from error
    features = list(progress(features_of(runs), len(runs.trials), "Finding sources"))
    pairs = [compare_pair(runs, features, *pair) for pair in progress(wanted.items(), len(wanted), "Comparing tasks")]
    content = render(runs, pairs, warnings).encode(errors="replace")
    try:
        write_atomically(page, content)
    except OSError as error:
        raise _unwritable(page, error) from error
    if json:
        print_json({"page": str(page), **describe(runs, pairs), "warnings": warnings})
    else:
        rows = [
            [
                f"{pair.tasks[1]!r} against {pair.tasks[0]!r}",
                *(f"{accuracy.mean:.2f}" for accuracy in pair.accuracy.values()),
            ]
            for pair in pairs
        ]
        print_table(["Balanced accuracy", *FEATURE_SETS.values()], rows)
    say(f"The maps are in {page}")


def _unwritable(page: Path, error: OSError) -> InvadersError:
    return InvadersError(f"Cannot write {page}: {error.strerror}. Give --out an .html file in a folder of your own.")
