"""What the app holds besides the imports that PyInstaller finds by itself, and what it leaves out."""

import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]

# Their versions differ from one distribution of Linux to the next, so the app brings its own.
LINUX_LIBRARIES_OF_PYTHON = [
    f"lib{name}.so*" for name in ("bz2", "crypto", "expat", "ffi", "lzma", "mpdec", "sqlite3", "ssl", "uuid", "z")
]
# The game's dependencies import these only in functions that the game never calls.
_UNUSED_MODULES = [
    *("_distutils_hack", "pkg_resources", "setuptools"),
    *("curses", "readline", "tkinter", "PIL.ImageTk", "PIL._avif", "PIL._imagingtk"),
    *("pygame.examples", "pygame.tests"),
]
# BrainFlow carries libraries for other processors, for signal processing, and for boards that the game does not list.
_UNUSED_IN_BRAINFLOW = re.compile(
    r"32\.|x86|raspberry|onnxruntime|MLModule|DataHandler|eego|gforce|Synchroni|sensor", re.I
)
_UNUSED_FILES = re.compile(
    r"matplotlib/mpl-data/(sample_data|images)/|sklearn/datasets/"
    # These are part of Windows since version 10.
    r"|ucrtbase\.dll|api-ms-win-"
)
_LIBRARY_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")

# A file or folder, and the folder of the app that it goes into.
Placed = tuple[str, str]


def dependencies() -> dict[str, metadata.Distribution]:
    """The installed packages that the game needs on this system, directly or through one another."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    waiting = [*project["dependencies"], *project["optional-dependencies"]["brainflow"]]
    found: dict[str, metadata.Distribution] = {}
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        applies = not requirement.marker or requirement.marker.evaluate({"extra": ""})
        if applies and name not in found and name not in _UNUSED_MODULES:
            found[name] = metadata.distribution(name)
            waiting += found[name].requires or []
    return found


def unwanted_modules() -> list[str]:
    """Whatever else is installed stays out, so the app is the same wherever it was built."""
    needed = {*dependencies(), "brain-invaders"}
    strangers = [
        module
        for module, owners in metadata.packages_distributions().items()
        if module.isidentifier() and needed.isdisjoint(map(canonicalize_name, owners))
    ]
    return [*_UNUSED_MODULES, *strangers]


def modules_imported_by_name() -> list[str]:
    """The game names its modes, decoders and other processes in strings, and MNE loads its parts on first use."""
    names = ["joblib.externals.loky.backend.popen_loky_" + ("win32" if sys.platform == "win32" else "posix")]
    for package in (ROOT / "invaders", _installed("mne")):
        for path in sorted(package.rglob("*.py")):
            names.append(".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"))
    return [name for name in names if not name.startswith((*_UNUSED_MODULES, "mne.conftest", "mne.__main__"))]


def native_libraries() -> list[Placed]:
    """liblsl and BrainFlow's drivers, which are opened through ctypes."""
    lsl = _installed("pylsl/lib").glob(f"*{_LIBRARY_SUFFIX}")
    drivers = _installed("brainflow/lib").glob(f"*{_LIBRARY_SUFFIX}")
    return [
        *((str(path), "pylsl/lib") for path in lsl),
        *((str(path), "brainflow/lib") for path in drivers if not _UNUSED_IN_BRAINFLOW.search(path.name)),
    ]


def data_files() -> list[Placed]:
    """The game's own data, MNE's, and each package's metadata, from which sessions and libraries read versions."""
    placed = [(str(ROOT / folder), f"invaders/{folder}") for folder in ("assets", "calibration_db")]
    for distribution in dependencies().values():
        for file in distribution.files or []:
            is_metadata = len(file.parts) == 2 and file.name == "METADATA"
            is_data = file.parts[0] in ("mne", "mne_bids") and file.suffix not in (".py", ".pyc")
            if is_metadata or is_data:
                placed.append((str(file.locate()), str(file.parent)))
    return placed


def is_wanted(path_in_app: str) -> bool:
    return not _UNUSED_FILES.match(Path(path_in_app).as_posix())


def _installed(folder: str) -> Path:
    """Found without importing the package, since importing pylsl would start LSL."""
    return Path(str(metadata.distribution(folder.split("/")[0]).locate_file(folder)))
