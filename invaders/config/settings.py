"""Every setting of a game, with its default, its limits, its help and where it is stored."""

from functools import partial
from typing import Annotated, Literal, TypeAlias, get_args

from msgspec import Meta, Struct, structs

from invaders.config.about import About
from invaders.config.decoders import DecoderNames
from invaders.config.modes import MODES

Adaptation: TypeAlias = Literal["supervised", "unsupervised", "off"]
DetectorName: TypeAlias = Literal["default", "paper", "network"]
Groups: TypeAlias = Literal["rows-columns", "shuffled", "steered"]
Teaming: TypeAlias = Literal["together", "versus"]
_DelayMs: TypeAlias = Annotated[float, Meta(ge=-150, le=500)]

# From the start of one flash to the next, unless the settings say otherwise.
INTERVAL_MS, STEERED_INTERVAL_MS = 188.0, 125.0

_source = partial(About, "signal", kept="source", study="run")
_signal = partial(About, "signal", study="set-up")
_decoder = partial(About, "decoder", study="design")
_game = partial(About, "game", study="design")
_pace = partial(_game, metavar="MS", kept="pace", exported=True)
_menus = partial(About, "menus")
_recording = partial(About, "recording")
_partner = partial(About, "partner")
_window = partial(About, "screen", kept="alone", live=True)


class Settings(Struct, frozen=True, kw_only=True):
    """Each field is a flag of `invaders play` and a key of the settings file, under the same name."""

    stream: Annotated[
        str | None,
        _source("Read EEG from this [Lab Streaming Layer (LSL) stream](headsets.md#start-the-stream).", "NAME"),
    ] = None
    board: Annotated[
        str | None,
        _source(
            "Open this [headset](headsets.md#open-a-board-directly) directly. `invaders boards` lists them.", "NAME"
        ),
    ] = None
    port: Annotated[
        str | None, _source("The board's serial port, such as `COM3` or `/dev/ttyUSB0`.", "PORT", private=True)
    ] = None
    address: Annotated[
        str | None,
        _source(
            "The board's Bluetooth or IP address, serial number or name.",
            "ADDRESS",
            unset="the first found",
            private=True,
        ),
    ] = None
    channels: Annotated[
        str | None,
        _signal(
            "[The electrode on each channel](headsets.md#name-the-electrodes), such as `Fz,Cz,-,Pz` (`-` skips a "
            "channel), or a layout such as `unicorn`.",
            "NAMES",
            unset="the signal's own labels",
            form="list",
        ),
    ] = None
    delay_ms: Annotated[
        _DelayMs | None,
        _signal(
            "How far the EEG [lags behind the flashes](headsets.md#measure-the-delay), as `invaders timing` measures.",
            "MS",
            unset="found by the decoder",
            exported=True,
        ),
    ] = None
    simulate: Annotated[bool, _source("Play with a simulated brain, whose gaze follows the mouse or arrow keys.")] = (
        False
    )
    strength: Annotated[
        float, Meta(ge=0, le=20), _signal("The size of the simulated brain's response, where 1 is typical.", "X")
    ] = 1.0

    decoder: Annotated[
        str,
        _decoder(
            "The [decoder](decoders.md), which finds the watched alien in the EEG. A factory is a function that makes "
            "[your own](api.md#your-own-decoder-in-the-game).",
            "NAME",
            choices=DecoderNames,
            exported=True,
        ),
    ] = "default"
    adapt: Annotated[
        Adaptation,
        _decoder(
            "How the decoder [learns](decoders.md#learning) from each level. `supervised` tells it the target.",
            "HOW",
            exported=True,
        ),
    ] = "supervised"
    db: Annotated[
        str | None,
        _decoder(
            "The [database of other people](files.md#building-a-generic-database) that the decoder starts from.",
            "FILE",
            unset="the shipped one",
            form="file",
        ),
    ] = None

    mode: Annotated[
        str | None,
        _game(
            "Which [game](games.md) to play. The `paper` decoder plays only `classic`.",
            "NAME",
            unset="chosen on screen, or `classic` with `--autoplay`",
            choices=lambda: tuple(MODES),
        ),
    ] = None
    levels: Annotated[
        int, Meta(ge=1, le=10_000), _game("How many levels, picks or waves a game has.", "N", kept="alone")
    ] = 9
    level_file: Annotated[str | None, _game("Play your own [levels](games.md#levels).", "FILE", form="file")] = None
    wave_file: Annotated[
        str | None, _game("Play your own [waves](games.md#your-own-waves) in `invasion`.", "FILE", form="file")
    ] = None
    groups: Annotated[
        Groups | None,
        _game(
            "Which aliens flash together. `shuffled` scatters them over the grid. `steered` lets the decoder "
            "[choose each flash](games.md#steered-flashes) in `pick` and `invasion`.",
            "HOW",
            unset="`steered`, but `rows-columns` in `classic`, `--autoplay` and studies",
            exported=True,
        ),
    ] = None
    warm_up: Annotated[
        bool | None,
        _game(
            "Begin with a [warm-up](games.md#the-warm-up), which measures the player's signal.",
            unset="on, except with `--autoplay` and in a study",
            negatable=True,
        ),
    ] = None
    flash_ms: Annotated[
        float,
        Meta(ge=15, le=500),
        _pace("How long a flash lasts, rounded to [whole frames](headsets.md#flashes-and-frames)."),
    ] = 100.0
    interval_ms: Annotated[
        Annotated[float, Meta(ge=60, le=1000)] | None,
        _pace(
            "The time from the start of one flash to the next. It must be longer than a flash.",
            unset=f"{INTERVAL_MS:g}, or {STEERED_INTERVAL_MS:g} for steered flashes",
        ),
    ] = None
    seed: Annotated[
        Annotated[int, Meta(ge=0)] | None,
        _game(
            "The random seed for the targets, flashes and simulation.", "N", unset="random, and logged", exported=True
        ),
    ] = None

    menu: Annotated[
        Literal["keyboard", "brain", "hybrid"],
        _menus(
            "With `brain`, imagining a movement (the [brain-switch](brain-switch.md)) chooses menu items. With "
            "`hybrid`, it [makes them flash](brain-switch.md#the-hybrid-menu), and you watch one.",
            "HOW",
        ),
    ] = "keyboard"
    detector: Annotated[
        DetectorName, _menus("How the brain-switch [detects](brain-switch.md#detectors) imagined movement.", "NAME")
    ] = "default"
    caution: Annotated[
        Annotated[float, Meta(ge=-0.5, le=2)] | None,
        _menus("Higher values make the brain-switch harder to trigger.", "X", unset="set by training"),
    ] = None

    player: Annotated[
        str | None,
        _recording(
            "Remember what the decoder learns about this [player](sessions.md#players) for next time.",
            "NAME",
            unset="a guest",
            private=True,
        ),
    ] = None
    out: Annotated[
        str | None,
        _recording(
            "The folder in which [sessions](sessions.md) are recorded.",
            "DIR",
            unset="`sessions` in the game's [home](#environment)",
            form="folder",
            kept="alone",
            private=True,
        ),
    ] = None
    record: Annotated[
        bool, _recording("Store the session's EEG and what was learnt about the player.", negatable=True, kept="alone")
    ] = True
    paper_consent: Annotated[
        bool,
        _recording("Skip the booth's consent question, because visitors [consent on paper](demo.md#consent)."),
    ] = False

    team: Annotated[
        Teaming | None,
        _partner(
            "How two people play. With no second headset, the partner is a simulated brain.",
            "HOW",
            unset="one player, or `together` with a partner's headset",
            kept="partner",
        ),
    ] = None
    partner: Annotated[str | None, _partner("The second player's LSL stream.", "NAME", kept="partner")] = None
    partner_board: Annotated[str | None, _partner("The second player's `--board`.", "NAME", kept="partner")] = None
    partner_port: Annotated[str | None, _partner("The second player's `--port`.", "PORT", kept="partner")] = None
    partner_address: Annotated[str | None, _partner("The second player's `--address`.", "ADDRESS", kept="partner")] = (
        None
    )
    partner_channels: Annotated[str | None, _partner("The second player's `--channels`.", "NAMES", form="list")] = None
    partner_delay_ms: Annotated[_DelayMs | None, _partner("The second player's `--delay-ms`.", "MS")] = None
    # Who plays is never kept, since tomorrow's EEG may be somebody else's. A wish not to be recorded is.
    partner_player: Annotated[str | None, _partner("The second player's `--player`.", "NAME", unset="a guest")] = None
    partner_record: Annotated[
        bool | None,
        _partner("The second player's `--record`.", unset="as the first player", negatable=True, kept="partner"),
    ] = None

    autoplay: Annotated[bool, About("start", "Play one game without waiting for keys, then exit.", study="run")] = False
    booth: Annotated[
        bool,
        About(
            "start",
            "Let [visitors](demo.md) play in turn, with a leaderboard. It excludes `--player` and `--autoplay`.",
        ),
    ] = False
    rehearse: Annotated[
        bool,
        About("start", "Run a booth whose scores and sessions are [kept apart](demo.md#rehearse) from the real ones."),
    ] = False
    operator: Annotated[bool, About("screen", "Open a second window for the operator or spectators.", study="run")] = (
        False
    )
    fullscreen: Annotated[bool, _window("Fill the screen.", negatable=True, study="run")] = False
    display: Annotated[
        int, Meta(ge=0), _window("The game's [screen](headsets.md#two-screens), counted from 0.", "N", study="run")
    ] = 0
    screen_inches: Annotated[
        Annotated[float, Meta(ge=5, le=1000)] | None,
        _window(
            "The screen's diagonal. The picture shrinks to [limit the flashing area](headsets.md#size-and-distance).",
            "INCHES",
            study="protocol",
        ),
    ] = None
    distance_cm: Annotated[
        float,
        Meta(ge=20, le=5000),
        _window("The distance from the screen to the nearest eyes, for `--screen-inches`.", "CM", study="protocol"),
    ] = 60.0
    photodiode: Annotated[
        bool, About("screen", "Light the bottom right corner with each flash, for a light sensor.", study="set-up")
    ] = False
    mute: Annotated[bool, _window("Start with no sound.", negatable=True, study="set-up")] = False
    language: Annotated[Literal["en", "fr"], _window("The language of the screens.", "CODE", study="set-up")] = "en"

    @property
    def has_headset(self) -> bool:
        return bool(self.stream or self.board)


ABOUT: dict[str, About] = {field.name: get_args(field.type)[-1] for field in structs.fields(Settings)}


def settings_with(**wanted: object) -> tuple[str, ...]:
    """The names of the settings whose `About` has these values, as in `settings_with(kept="pace")`."""
    return tuple(name for name, about in ABOUT.items() if all(getattr(about, key) == wanted[key] for key in wanted))


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
