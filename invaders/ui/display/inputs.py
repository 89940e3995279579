"""Keys and the mouse, as the actions that screens understand."""

import enum
import sys
from dataclasses import dataclass

import pygame

from invaders.ui.display.window import Window


class Action(enum.Enum):
    UP = enum.auto()
    DOWN = enum.auto()
    LEFT = enum.auto()
    RIGHT = enum.auto()
    PAGE_UP = enum.auto()
    PAGE_DOWN = enum.auto()
    SELECT = enum.auto()
    BACK = enum.auto()
    ERASE = enum.auto()
    PAUSE = enum.auto()
    POINT = enum.auto()
    CLICK = enum.auto()
    RIGHT_CLICK = enum.auto()
    SPACE_DOWN = enum.auto()
    SPACE_UP = enum.auto()
    CAP_CHECK = enum.auto()
    MUTE = enum.auto()
    OPERATOR = enum.auto()
    OTHER_VIEW = enum.auto()
    FULLSCREEN = enum.auto()
    TYPE = enum.auto()
    CLOSE = enum.auto()
    PARTNER_UP = enum.auto()
    PARTNER_DOWN = enum.auto()
    PARTNER_LEFT = enum.auto()
    PARTNER_RIGHT = enum.auto()
    PARTNER_AWAY = enum.auto()


@dataclass(frozen=True)
class Input:
    action: Action
    pixel: tuple[int, int] = (0, 0)
    character: str = ""


_KEYS = {
    pygame.K_UP: Action.UP,
    pygame.K_DOWN: Action.DOWN,
    pygame.K_LEFT: Action.LEFT,
    pygame.K_RIGHT: Action.RIGHT,
    pygame.K_PAGEUP: Action.PAGE_UP,
    pygame.K_PAGEDOWN: Action.PAGE_DOWN,
    pygame.K_RETURN: Action.SELECT,
    pygame.K_KP_ENTER: Action.SELECT,
    pygame.K_ESCAPE: Action.BACK,
    pygame.K_q: Action.BACK,
    pygame.K_BACKSPACE: Action.ERASE,
    pygame.K_p: Action.PAUSE,
    pygame.K_SPACE: Action.SPACE_DOWN,
    pygame.K_c: Action.CAP_CHECK,
    pygame.K_m: Action.MUTE,
    pygame.K_F2: Action.OPERATOR,
    pygame.K_F3: Action.OTHER_VIEW,
    # Unlike W and A, these lie alike on QWERTY and AZERTY keyboards.
    pygame.K_e: Action.PARTNER_UP,
    pygame.K_d: Action.PARTNER_DOWN,
    pygame.K_s: Action.PARTNER_LEFT,
    pygame.K_f: Action.PARTNER_RIGHT,
    pygame.K_x: Action.PARTNER_AWAY,
}
# macOS keeps F11 for itself.
FULLSCREEN_KEYS = "Ctrl+Cmd+F" if sys.platform == "darwin" else "F11"


_LETTER_AT = {pygame.KSCAN_A + index: pygame.K_a + index for index in range(26)}  # on a US keyboard
# Indexed by a key, this gives its place in the layout that is active now, or 0 if the layout has no such key.
_PLACE_OF = pygame.key.ScancodeWrapper(range(512))  # type: ignore[arg-type]


def shortcut_key(event: pygame.Event) -> int:
    """The key that was pressed, as the screens name it.

    A Latin letter is wherever the layout puts it, as on AZERTY. A letter that the layout lacks, as a Russian one
    lacks them all, is where a US keyboard has it, which is where such keyboards print it.
    """
    letter = _LETTER_AT.get(getattr(event, "scancode", 0))
    return letter if letter and event.key not in _LETTER_AT.values() and not _PLACE_OF[letter] else event.key


def asks_for_fullscreen(event: pygame.Event) -> bool:
    if event.type != pygame.KEYDOWN:
        return False
    command_f = shortcut_key(event) == pygame.K_f and _held(event, pygame.KMOD_CTRL) and _held(event, pygame.KMOD_GUI)
    return event.key == pygame.K_F11 or command_f


def is_for_the_desktop(event: pygame.Event) -> bool:
    """Cmd+M minimises, and must not also mute."""
    return event.type == pygame.KEYDOWN and _held(event, pygame.KMOD_GUI)


def _held(event: pygame.Event, modifier: int) -> bool:
    return bool(getattr(event, "mod", 0) & modifier)


def read_inputs(window: Window, *, typing: bool = False, line: bool = False) -> list[Input]:
    """What has happened since the last frame. While `typing`, letters are letters and not short cuts.

    For a `line` of text, every character is, as the desktop composes it from dead keys or pastes it.
    """
    inputs = []
    for event in pygame.event.get():
        window.notice(event)
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            inputs.append(Input(Action.CLOSE))
        elif asks_for_fullscreen(event):
            inputs.append(Input(Action.FULLSCREEN))
        elif line and (text := _text_of(event)) is not None:
            inputs += [Input(Action.TYPE, character=text)] * bool(text)
        elif is_for_the_desktop(event):
            continue
        elif event.type == pygame.KEYDOWN and typing and event.unicode.isalnum():
            inputs.append(Input(Action.TYPE, character=event.unicode))
        elif event.type == pygame.KEYDOWN and (key := event.key if typing else shortcut_key(event)) in _KEYS:
            inputs.append(Input(_KEYS[key]))
        elif event.type == pygame.KEYUP and event.key == pygame.K_SPACE:
            inputs.append(Input(Action.SPACE_UP))
        elif event.type == pygame.MOUSEMOTION:
            inputs.append(Input(Action.POINT, window.pixel_at(event.pos)))
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            inputs.append(Input(Action.CLICK, window.pixel_at(event.pos)))
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_RIGHT:
            inputs.append(Input(Action.RIGHT_CLICK))
        elif event.type == pygame.MOUSEWHEEL and event.y:
            inputs.append(Input(Action.PAGE_UP if event.y > 0 else Action.PAGE_DOWN))
    return inputs


def _text_of(event: pygame.Event) -> str | None:
    """Empty for the key press that comes with a character, and None for what is no text."""
    if event.type == pygame.TEXTINPUT:
        return event.text
    if event.type != pygame.KEYDOWN or not pygame.K_SPACE <= (key := shortcut_key(event)) <= pygame.K_z:
        return None
    pasted = key == pygame.K_v and _held(event, pygame.KMOD_CTRL | pygame.KMOD_GUI)
    return pygame.scrap.get_text() if pasted else ""
