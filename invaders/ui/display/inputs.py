"""Keys and the mouse, as the actions that screens understand."""

import enum
from dataclasses import dataclass

import pygame

from invaders.ui.display.window import Window


class Action(enum.Enum):
    UP = enum.auto()
    DOWN = enum.auto()
    LEFT = enum.auto()
    RIGHT = enum.auto()
    SELECT = enum.auto()
    BACK = enum.auto()
    ERASE = enum.auto()
    PAUSE = enum.auto()
    POINT = enum.auto()
    CLICK = enum.auto()
    SPACE_DOWN = enum.auto()
    SPACE_UP = enum.auto()
    CAP_CHECK = enum.auto()
    MUTE = enum.auto()
    OPERATOR = enum.auto()
    FULLSCREEN = enum.auto()
    TYPE = enum.auto()
    CLOSE = enum.auto()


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
    pygame.K_F11: Action.FULLSCREEN,
}


def read_inputs(window: Window, *, typing: bool = False) -> list[Input]:
    """What has happened since the last frame. While `typing`, letters are letters and not short cuts."""
    inputs = []
    for event in pygame.event.get():
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            inputs.append(Input(Action.CLOSE))
        elif event.type == pygame.KEYDOWN and typing and event.unicode.isalnum():
            inputs.append(Input(Action.TYPE, character=event.unicode))
        elif event.type == pygame.KEYDOWN and event.key in _KEYS:
            inputs.append(Input(_KEYS[event.key]))
        elif event.type == pygame.KEYUP and event.key == pygame.K_SPACE:
            inputs.append(Input(Action.SPACE_UP))
        elif event.type == pygame.MOUSEMOTION:
            inputs.append(Input(Action.POINT, window.pixel_at(event.pos)))
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button == pygame.BUTTON_LEFT:
            inputs.append(Input(Action.CLICK, window.pixel_at(event.pos)))
    return inputs
