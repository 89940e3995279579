"""Say why the game cannot start, to somebody who has no terminal."""

import ctypes
import sys
import textwrap

_TITLE = "Brain Invaders"
_COLUMNS, _MOST_LINES = 90, 20
_MARGIN = 24
_MB_ICONERROR = 0x10


def show_refusal(said: str) -> None:
    """It waits until the box is closed. The refusal is the last of what was said."""
    lines = [
        line
        for paragraph in said.splitlines()
        # The path of a log file stays in one piece.
        for line in textwrap.wrap(paragraph, _COLUMNS, break_long_words=False, break_on_hyphens=False)
    ]
    text = "\n".join(lines[-_MOST_LINES:])
    try:
        _show_with_pygame(text)
    except Exception:  # there is no display, or pygame is the part that is damaged
        if sys.platform == "win32":
            ctypes.windll.user32.MessageBoxW(None, text, _TITLE, _MB_ICONERROR)
        else:
            print(said, end="", file=sys.stderr)


def _show_with_pygame(text: str) -> None:
    import pygame

    try:
        pygame.display.message_box(_TITLE, text, "error")
    except pygame.error:
        # On Linux, SDL's box may need zenity, which a desktop may lack. This window needs none of the assets.
        pygame.display.init()
        if pygame.display.get_driver() in ("dummy", "offscreen"):
            raise
        pygame.font.init()
        page = pygame.Font(None, 26).render(text, True, "black", "white")
        window = pygame.Window(_TITLE, (page.width + 2 * _MARGIN, page.height + 2 * _MARGIN))
        while pygame.event.wait(100).type not in (pygame.QUIT, pygame.WINDOWCLOSE, pygame.KEYDOWN):
            window.get_surface().fill("white")
            window.get_surface().blit(page, (_MARGIN, _MARGIN))
            window.flip()
