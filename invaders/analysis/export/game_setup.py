"""How each game of a session was set up, in the respects that make two games' results unlike."""

from dataclasses import dataclass
from typing import Annotated

from invaders.analysis.export.tidy_rows import task_of
from invaders.config.pace import pace_of
from invaders.session.levels import LoggedGame, LoggedLevel, LoggedPick
from invaders.session.logged import Session


@dataclass(frozen=True, kw_only=True)
class GameSetup:
    """Each field is a column of the table of selections. What only the settings tell is None for a bare XDF file."""

    mode: Annotated[str, "The game that was played: classic, pick or invasion."]
    decoder: Annotated[str | None, "The decoder that played live."]
    adapt: Annotated[
        str | None, "The setting for adaptation: supervised, unsupervised or off. Free aim never learns from labels."
    ]
    database: Annotated[str | None, "sha256: and the start of the hash of the database that the decoder began from."]
    memory: Annotated[
        str | None,
        "What the protocol let the decoder remember of the participant's earlier blocks. Empty outside a study.",
    ]
    groups: Annotated[str | None, "What flashed together: rows-columns, shuffled or steered."]
    flash_ms: Annotated[float | None, "How long a flash was set to last, in milliseconds."]
    interval_ms: Annotated[float | None, "The set time from the start of one flash to the next, in milliseconds."]
    fixed_repetitions: Annotated[int | None, "The repetitions of every level, if the protocol fixed their number."]
    limit_s: Annotated[float | None, "The seconds of flashing after which a cued pick or a level of rest ends."]
    feedback: Annotated[bool, "1 if the participant was shown the shots."]
    assisted: Annotated[bool, "1 if the game was made easier for a weak signal."]
    team: Annotated[
        str | None, "together or versus in a game for two, whose shots the report counts for neither player."
    ]


def setup_of(session: Session, game: LoggedGame) -> GameSetup:
    description = session.description
    settings = description and description.settings
    pace = settings and pace_of(settings, free_aim=not game.levels)
    procedure = game.levels[0].procedure if game.levels else None
    return GameSetup(
        mode=game.mode,
        decoder=settings.decoder if settings else None,
        adapt=settings.adapt if settings else None,
        database=f"sha256:{description.database_digest[:12]}" if description else None,
        memory=session.block.memory if session.block else None,
        groups="steered" if game.steered else pace.groups if pace else None,
        flash_ms=pace.flash_ms if pace else None,
        interval_ms=pace.interval_ms if pace else None,
        fixed_repetitions=procedure.repetitions if procedure else None,
        limit_s=session.block.limit_s if session.block else None,
        feedback=procedure.feedback if procedure else True,
        assisted=game.assisted,
        team=game.team,
    )


def task_in(game: LoggedGame) -> str:
    """What the participant was asked to do, which is the same in all the selections of a game."""
    selections: list[LoggedLevel | LoggedPick] = [*game.levels, *game.picks]
    return task_of(selections[0]) if selections else "free"
