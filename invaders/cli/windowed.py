"""The game as the desktop's launcher starts it. There is no terminal, so a refusal is shown in a box."""

import contextlib
import io
import sys

from invaders.config.error_log import log_internal_error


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
        if ending.code == 1:
            from invaders.ui.launcher.refusal import show_refusal

            show_refusal(said.getvalue())
        raise
