"""The game as a double click starts it. There is no terminal, so a refusal is shown in a box."""

import contextlib
import io
import sys

from invaders.config.error_log import log_internal_error

# The exit codes of a refusal, and of an argument that is not understood, such as a file dropped on the icon.
_REFUSED = (1, 2)


def _start() -> None:
    try:
        from invaders.cli.main import main
    except Exception as error:  # the installation is damaged
        print(f"Brain Invaders could not start because of {log_internal_error(error)}", file=sys.stderr)
        sys.exit(1)
    main()


if __name__ == "__main__":
    try:
        with contextlib.redirect_stderr(io.StringIO()) as said:
            _start()
    except SystemExit as ending:
        if ending.code in _REFUSED:
            from invaders.ui.launcher.refusal import show_refusal

            show_refusal(said.getvalue())
        raise
