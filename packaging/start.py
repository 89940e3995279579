"""The script that PyInstaller makes into both of the app's programs."""

from invaders.cli.frozen import main

main()
