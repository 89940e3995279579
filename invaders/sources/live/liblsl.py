"""pylsl, or a refusal that says how to get the library behind it."""

from invaders.errors import InvadersError

try:
    import pylsl
    from pylsl.util import LostError
    from pylsl.util import TimeoutError as LslTimeoutError
except (RuntimeError, OSError) as error:
    raise InvadersError(
        "The LSL library (liblsl) could not be loaded. pylsl carries it only for Windows, macOS and recent x86-64 "
        "Linux. Install it with `conda install -c conda-forge liblsl` or from github.com/sccn/liblsl/releases, "
        "and set PYLSL_LIB to its file."
    ) from error

__all__ = ["LostError", "LslTimeoutError", "pylsl"]
