"""Gather the licences of everything that the app holds into one folder."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from contents import ROOT, dependencies

_LICENCE_NAME = re.compile(r"licen[cs]e|copying|notice|^L?GPL|^OFL", re.I)
# The texts that a package's wheel lacks, in a folder named after the package.
_SUPPLEMENTS = Path(__file__).with_name("licences")


def write_licences(folder: Path, libraries: Iterable[Path]) -> None:
    """`libraries` are the native libraries that were bundled. A part whose licence is not found stops the build."""
    parts = {"brain-invaders": [ROOT / "LICENSE", *filter(_is_licence, (ROOT / "assets").rglob("*"))]}
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    parts[f"python-{sysconfig.get_python_version()}"] = [path for place in places for path in place.glob("LICENSE*")]
    for name, distribution in (dependencies() | {"pyinstaller": metadata.distribution("pyinstaller")}).items():
        installed = (Path(str(file.locate())) for file in distribution.files or [])
        parts[f"{name}-{distribution.version}"] = [*filter(_is_licence, installed), *_SUPPLEMENTS.glob(f"{name}/*")]
    for package in _debian_packages(libraries):
        parts[package] = [Path("/usr/share/doc", package, "copyright")]
    if missing := [part for part, texts in parts.items() if not texts]:
        sys.exit(f"No licence was found for {', '.join(missing)}. Put its text in a folder of {_SUPPLEMENTS}.")
    folder.mkdir()
    for part, texts in parts.items():
        sections = (f"===== {path.parent.name}/{path.name} =====\n\n".encode() + path.read_bytes() for path in texts)
        (folder / f"{part}.txt").write_bytes(b"\n\n".join(sections))


def _is_licence(path: Path) -> bool:
    is_named = _LICENCE_NAME.search(path.name) or "licenses" in path.parts[-4:-1]
    return bool(is_named) and path.suffix not in (".py", ".pyc", ".pyi") and path.is_file()


def _debian_packages(libraries: Iterable[Path]) -> set[str]:
    """The packages of the libraries that came from the system. Elsewhere, Python's own licence file covers them."""
    patterns = [f"*/{path.parent.name}/{path.name}" for path in libraries if path.parent.name.endswith("-linux-gnu")]
    if not patterns or not shutil.which("dpkg"):
        return set()
    listing = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True, check=True).stdout
    return {line.partition(":")[0] for line in listing.splitlines()}
