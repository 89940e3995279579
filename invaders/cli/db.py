"""`invaders db`."""

import re
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import msgspec
import typer

from invaders.cli.options import ChannelsOption
from invaders.cli.output import JsonFlag, figure, print_json, print_table, progress, say, warn
from invaders.cli.wildcards import expanded, one_match
from invaders.config.paths import GENERIC_DATABASE, typed_path
from invaders.errors import InvadersError
from invaders.textfile import excerpt, line_of, nearest, printable, read_toml

if TYPE_CHECKING:
    from invaders.analysis.evaluation.evaluate import Evaluation
    from invaders.p300.database import About, Database
    from invaders.sources.files.labelled import LabelledRecording
    from invaders.sources.files.moabb_sets import MoabbSet

app = typer.Typer()


@app.command()
def build(
    sources: Annotated[
        list[str],
        typer.Argument(help="Recordings with events tables, sessions, folders of either, or `moabb:NAME`."),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The database to write.")],
    about: Annotated[
        Path | None,
        typer.Option(metavar="TOML", callback=one_match, help="A file with `credit`, `terms` and `caveats`."),
    ] = None,
    add_to: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=one_match, help="Also include the people of this database.")
    ] = None,
    channels: ChannelsOption = None,
) -> None:
    """Build a database from people's recordings, for the decoder to start from with a new player."""
    from invaders.analysis.database.collect import collect
    from invaders.analysis.recordings import find_recordings
    from invaders.p300.database import load_database, save_database
    from invaders.session.own_files import check_replaceable
    from invaders.session.players import note_made
    from invaders.sources.files.moabb_sets import PREFIX, MoabbSet

    out = typed_path(out)
    check_replaceable(out, "database", "Give --out a new file, such as lab.npz.")
    named = [source for source in sources if source.lower().startswith(PREFIX)]
    given = [Path(found) for source in sources if source not in named for found in expanded(source)]
    if word := next((str(path) for path in given if re.fullmatch(r"\w+", str(path)) and not path.exists()), None):
        raise InvadersError(f"There is no file or folder {word}. For a MOABB data set, write {PREFIX}{word}.")
    paths = find_recordings(given, warn)
    base = load_database(add_to) if add_to else None
    public = [MoabbSet(source) for source in named]
    database, trials = collect(_recordings(paths, given, public, channels), _about(about, public), base, say)
    save_database(database, out)
    names = " ".join(person.name for person in database.manifest.people)
    note_made("database", out, re.findall(r"player/(\w+)", names))
    _describe(database, out)
    _print_trials(trials)


@app.command()
def info(
    file: Annotated[
        Path | None, typer.Argument(callback=one_match, help="The database. Default: the one shipped with the game.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Say whose recordings a database holds, on which channels and on what terms."""
    from invaders.p300.database import load_database

    path = file or GENERIC_DATABASE
    database = load_database(path)
    if json:
        manifest = msgspec.to_builtins(database.manifest)
        shown = ("version", "channels", "rate_hz", "band_hz", "people", "about")
        print_json({"file": str(path), "digest": database.digest} | {key: manifest[key] for key in shown})
    else:
        _describe(database, path)


def _recordings(
    paths: Sequence[Path], given: Sequence[Path], public: Sequence["MoabbSet"], channels: str | None
) -> Iterator["LabelledRecording"]:
    from invaders.analysis.recordings import read_any
    from invaders.sources.files.events_table import NoFlashesError

    for path in progress(paths, len(paths), "Reading") if paths else ():
        try:
            yield read_any(path, channels)
        except NoFlashesError as error:
            if path in given:
                raise
            say(f"Left out: {error}")
    for data_set in public:
        for subject in progress(data_set.subjects, len(data_set.subjects), data_set.name):
            yield from data_set.read(subject)


def _about(path: Path | None, public: Sequence["MoabbSet"]) -> "About":
    from invaders.p300.database import About

    texts: dict[str, list[str]] = {key: [] for key in About.__struct_fields__}
    for key, value in (read_toml(path, names=texts) if path else {}).items():
        assert path
        place, values = f"{path}, line {line_of(key, path)}", value if isinstance(value, list) else [value]
        if key not in texts:
            raise InvadersError(f"{place}: there is no key {excerpt(key)}. The nearest is {nearest(key, texts)}.")
        if not all(isinstance(text, str) for text in values):
            raise InvadersError(f"{place}: {key} must be text. Put it in quotes.")
        texts[key] = values
    return About(
        credit=" ".join([*texts["credit"], *(data_set.credit for data_set in public)]),
        terms=" ".join([*texts["terms"], *(data_set.terms for data_set in public)]),
        caveats=(*texts["caveats"], *(caveat for data_set in public for caveat in data_set.caveats)),
    )


def _print_trials(trials: dict[str, "Evaluation | None"]) -> None:
    if not (played := {name: game for name, game in trials.items() if game}):
        return
    columns = [[game.auc for game in played.values()], [game.least_repetitions for game in played.values()]]
    means = [statistics.fmean(known) if (known := [x for x in column if x is not None]) else None for column in columns]
    rows = [
        [printable(name), figure(game.auc), figure(game.least_repetitions, bool(game.unfinished))]
        if game
        else [printable(name), "-", "-"]
        for name, game in trials.items()
    ]
    rows.append(["Mean", figure(means[0]), figure(means[1], any(game.unfinished for game in played.values()))])
    print()
    print_table(["Each left out, for one game", "AUC", "Repetitions a level"], rows)


def _describe(database: "Database", path: Path) -> None:
    manifest = database.manifest
    recordings, flashes = (
        sum(len(person.recordings) for person in manifest.people),
        sum(person.flashes for person in manifest.people),
    )
    rows = [
        ("Format", f"version {manifest.version}, hash {database.digest[:12]}"),
        ("People", f"{len(manifest.people)} (recordings: {recordings}, flashes: {flashes:,})"),
        ("", ", ".join(person.name for person in manifest.people)),
        ("Channels", ", ".join(manifest.channels)),
        ("Rate", f"{manifest.rate_hz} Hz, filtered to {manifest.band_hz[0]:g}-{manifest.band_hz[1]:g} Hz"),
    ]
    for about in manifest.about:
        rows += [("Credit", about.credit or "Not given"), ("Terms", about.terms or "Not given")]
        rows += [("Caveat", caveat) for caveat in about.caveats]
    print_table(["Database", str(path)], [[key, printable(" ".join(text.split()))] for key, text in rows])
