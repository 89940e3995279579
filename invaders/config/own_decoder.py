"""A user's own decoder, as `--decoder module:factory` or `--decoder file.py:factory` names it.

This is the only place where the game imports a user's code, and it does so only for an `OwnDecoder`. That is made
from a flag, or from a settings file or protocol that the user passed. A name that is read back from a session or any
other stored file is a plain `str`, which cannot be loaded.
"""

import contextlib
import functools
import hashlib
import importlib
import importlib.util
import re
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from invaders.errors import InvadersError
from invaders.textfile import printable

FORMS = ("module:factory", "file.py:factory")

_DOTTED = r"[^\W\d]\w*(?:\.[^\W\d]\w*)*"
_NAME = re.compile(rf"(?:(?P<file>.+\.py)|{_DOTTED}):{_DOTTED}")
_LONGEST_ERROR = 400


def is_own(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


def file_in(name: str) -> str | None:
    """The path in `file.py:factory`; None for any other name."""
    return match["file"] if (match := _NAME.fullmatch(name)) else None


class OwnDecoder(str):
    """As text it is the name without any folder, so that it can be logged, exported and shown."""

    __slots__ = ("file", "folder")
    file: Path | None  # None for a module
    folder: Path  # which is searched for modules, after the installed ones

    @classmethod
    def named(cls, typed: str, folder: Path, file: Path | None) -> Self:
        """`folder` is where the name was typed, and `file` is the full path of the file that it names."""
        own = cls(f"{printable(file.name)}:{typed.rpartition(':')[2]}" if file else typed)
        own.file, own.folder = file, file.parent if file else folder.absolute()
        return own

    def load(self) -> Any:
        """What the factory returns. It is called once in a process."""
        return _loaded(self, self.folder)

    @property
    def has_free_aim(self) -> bool:
        """Whether it follows the decoder protocol. Otherwise it is a classifier."""
        return hasattr(self.load(), "add_epoch")

    def fault(self, what: str) -> InvadersError:
        return InvadersError(f"The decoder {self} {what}")

    @contextlib.contextmanager
    def blamed(self, during: str) -> Iterator[None]:
        """Whatever is raised inside becomes a refusal that names this decoder, and the line of its code."""
        try:
            yield
        except (Exception, SystemExit) as error:
            places = traceback.extract_tb(error.__traceback__)
            source = self.file or getattr(sys.modules.get(self.rpartition(":")[0]), "__file__", None)
            own = [place for place in places if place.filename == str(source)]
            where = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
            said = " ".join(str(error).split())[:_LONGEST_ERROR]
            cause = printable(f"{type(error).__name__}{': ' * bool(said)}{said}{where}")
            raise self.fault(f"failed {during}. {cause}") from None


@functools.cache
def _loaded(own: OwnDecoder, folder: Path) -> Any:
    module_name, _, factory_name = own.rpartition(":")
    if own.file and not own.file.is_file():
        raise own.fault(f"cannot be loaded, because there is no file {printable(str(own.file))}. Check the path.")
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    # Standard output is kept for the command's results.
    with contextlib.redirect_stdout(sys.stderr):
        with own.blamed("as it was imported"):
            factory: Any = _import_file(own.file) if own.file else importlib.import_module(module_name)
            for name in factory_name.split("."):
                factory = getattr(factory, name, None)
        if not callable(factory):
            raise own.fault(f"cannot be loaded, because {module_name} has no function {factory_name}. Check the name.")
        with own.blamed(f"in {factory_name}(), which is called with no argument"):
            made = factory()
            follows_protocol = hasattr(made, "add_epoch") and hasattr(made, "end_selection")
            classifies = hasattr(made, "decision_function") or hasattr(made, "predict_proba")
    if isinstance(made, type) or not (follows_protocol or (classifies and not hasattr(made, "add_epoch"))):
        returned = f"the class {made.__name__}" if isinstance(made, type) else f"a {type(made).__name__}"
        raise own.fault(
            f"cannot play, because {factory_name}() returned {returned}. It must return a fitted classifier with "
            "decision_function or predict_proba, or an object with add_epoch and end_selection."
        )
    return made


def _import_file(file: Path) -> ModuleType:
    """Under a name of its own, since the file's may be that of an installed module."""
    name = f"_own_decoder_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, file)
        assert spec
        assert spec.loader
        sys.modules[name] = module = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(module)
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
