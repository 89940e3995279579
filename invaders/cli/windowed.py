"""The game as the desktop's launcher starts it. There is no terminal, so a refusal is shown in a box."""

import contextlib
import io

from invaders.cli.main import main

if __name__ == "__main__":
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            main()
    except SystemExit as ending:
        if ending.code == 1:
            from invaders.ui.launcher.refusal import show_refusal

            show_refusal(said.getvalue())
        raise
