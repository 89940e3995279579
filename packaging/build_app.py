"""Build the app for this system: a folder that needs no Python, and an archive of it, both in dist/."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

from contents import ROOT
from licence_texts import write_licences

sys.path.insert(0, str(ROOT))

from invaders import __version__
from invaders.config.frozen import WINDOWED
from invaders.ui.launcher.menu_entry import windows_icon

_WORK = ROOT / "build" / "pyinstaller"
_SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)


def freeze(folder: Path) -> None:
    _WORK.mkdir(parents=True, exist_ok=True)
    (_WORK / "icon.ico").write_bytes(windows_icon())
    places = ["--workpath", _WORK, "--distpath", _WORK / "frozen"]
    spec = Path(__file__).with_name("app.spec")
    subprocess.run([sys.executable, "-m", "PyInstaller", "--noconfirm", *places, spec], check=True)
    if folder.exists():
        shutil.rmtree(folder)
    if sys.platform == "darwin":
        folder.mkdir(parents=True)
        shutil.move(_WORK / "frozen" / f"{WINDOWED}.app", folder)
    else:
        folder.parent.mkdir(exist_ok=True)
        shutil.move(_WORK / "frozen" / WINDOWED, folder)


def add_documents(folder: Path) -> None:
    libraries = (_WORK / "app" / "libraries.txt").read_text(encoding="utf-8").splitlines()
    write_licences(folder / "licences", map(Path, libraries))
    for document in (Path(__file__).with_name("README.txt"), ROOT / "CHANGELOG.md", ROOT / "CITATION.cff"):
        shutil.copy(document, folder)


def archive(folder: Path) -> Path:
    """A tar file keeps the links and permissions that Linux and macOS need."""
    kind = "zip" if sys.platform == "win32" else "gztar"
    return Path(shutil.make_archive(str(folder), kind, folder.parent, folder.name))


def main() -> None:
    folder = ROOT / "dist" / f"brain-invaders-{__version__}-{_SYSTEM}-{platform.machine().lower()}"
    freeze(folder)
    add_documents(folder)
    packed = archive(folder)
    unpacked_bytes = sum(path.lstat().st_size for path in folder.rglob("*"))
    print(f"{packed} is {packed.stat().st_size / 1e6:.0f} MB, and {unpacked_bytes / 1e6:.0f} MB unpacked.")


if __name__ == "__main__":
    main()
