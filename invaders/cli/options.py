"""The flags of the settings, made from what each setting says about itself."""

import inspect
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, get_type_hints

import typer

from invaders.cli.wildcards import one_name
from invaders.config.paths import GENERIC_DATABASE
from invaders.config.settings import ABOUT, Adaptation, Settings, flag_of
from invaders.config.settings_file import default_of, meaning_of

if TYPE_CHECKING:
    from invaders.p300.database import Database

_Command: TypeAlias = Callable[..., None]


def option(name: str, *, negatable: bool = True) -> Any:
    """The flag of a setting. Its value is None unless it is given, so that a file's value can hold."""
    about, flag = ABOUT[name], flag_of(name)

    def checked(value: Any) -> Any:
        if about.choices and value is not None and value not in about.choices():
            raise typer.BadParameter(f"{value!r} is not one of {', '.join(map(repr, about.choices()))}.")
        return one_name(value) if about.form == "file" else value

    help_text = meaning_of(name) + (f" Default: {default}." if (default := default_of(name)) else "")
    return typer.Option(
        f"{flag}/--no-{flag[2:]}" if about.negatable and negatable else flag,
        help=re.sub(r"\[(.*?)]\(.*?\)", r"\1", help_text),
        metavar=about.metavar,
        callback=checked,
        show_default=False,
    )


def with_flags(names: Iterable[str], *, negatable: bool = True) -> Callable[[_Command], _Command]:
    """Gives a command the flags of these settings, which it receives as `**flags`."""

    def decorated(command: _Command) -> _Command:
        *parameters, _ = inspect.signature(command).parameters.values()
        hints = get_type_hints(Settings)
        for name in names:
            kind = str if ABOUT[name].choices else hints[name]
            hint: Any = Annotated[kind | None, option(name, negatable=negatable)]
            parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint))
        vars(command)["__signature__"] = inspect.Signature(parameters)
        return command

    return decorated


DecoderOption: TypeAlias = Annotated[str | None, option("decoder")]
AdaptOption: TypeAlias = Annotated[Adaptation | None, option("adapt")]
DatabaseOption: TypeAlias = Annotated[str | None, option("db")]
ChannelsOption: TypeAlias = Annotated[str | None, option("channels")]
BoardOption: TypeAlias = Annotated[str | None, option("board")]
PortOption: TypeAlias = Annotated[str | None, option("port")]
AddressOption: TypeAlias = Annotated[str | None, option("address")]
DelayOption: TypeAlias = Annotated[float | None, option("delay_ms")]


def database_of(settings: Settings) -> "Database":
    from invaders.p300.database import load_database

    return load_database(Path(settings.db).expanduser() if settings.db else GENERIC_DATABASE)
