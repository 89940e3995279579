"""`invaders launcher`."""

from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def launcher(remove: Annotated[bool, typer.Option("--remove", help="Remove the game from the menu.")] = False) -> None:
    """Put the game in your desktop's menu, on Linux and Windows."""
    from invaders.ui.launcher.menu_entry import add_launcher, remove_launcher

    if not remove:
        print(f"Brain Invaders is in your menu: {add_launcher()}")
    elif removed := remove_launcher():
        print(f"Removed {removed}")
    else:
        print("There is no launcher to remove.")
