"""pylsl with its log turned off, or a refusal that says how to get the library behind it."""

import contextlib
import sys
import sysconfig

from invaders.errors import InvadersError
from invaders.sources.live.configuration import quiet_configuration

# A program that had pylsl before us may have configured it.
_FIRST = "pylsl" not in sys.modules

try:
    import pylsl
    from pylsl.util import LostError
    from pylsl.util import TimeoutError as LslTimeoutError
except (RuntimeError, OSError) as error:
    if sysconfig.get_platform() == "win-arm64":
        _CURE = (
            "pylsl has none for Windows on ARM. Install the x64 build of Python (python.org calls it 64-bit, not "
            "ARM64), which Windows 11 runs by emulation, and install the game with that."
        )
    else:
        _CURE = (
            "pylsl carries it only for x64 Windows, macOS and recent x86-64 Linux. Install it with `conda install -c "
            "conda-forge liblsl` or from github.com/sccn/liblsl/releases, and set PYLSL_LIB to its file."
        )
    raise InvadersError(f"The LSL library (liblsl) could not be loaded. {_CURE}") from error

if _FIRST and (_configuration := quiet_configuration()):
    with contextlib.suppress(NotImplementedError):  # a liblsl from before 1.17.7 goes on logging
        pylsl.set_config_content(_configuration)

__all__ = ["LostError", "LslTimeoutError", "pylsl"]
