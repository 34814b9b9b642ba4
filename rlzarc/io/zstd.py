"""The zstandard package, for a fraction of its import time."""

from __future__ import annotations

import os
import sys

from rlzarc.hints import TYPE_CHECKING

if TYPE_CHECKING:
    from types import ModuleType

_BACKEND = "zstandard.backend_c"


def _load() -> ModuleType:
    """Its `__init__` imports `platform` and `typing`, which take longer than all the rest of a `faidx` call.

    Everything used here is in its C backend, so load that alone where it can be found.
    """
    from importlib.machinery import PathFinder

    if _BACKEND in sys.modules:
        return sys.modules[_BACKEND]
    package = PathFinder.find_spec("zstandard")
    backend = package and package.origin and PathFinder.find_spec(_BACKEND, [os.path.dirname(package.origin)])
    if backend and backend.loader and (module := backend.loader.create_module(backend)):
        backend.loader.exec_module(module)
        # Found there, it would never be made an attribute of its package when that is imported.
        sys.modules.pop(_BACKEND, None)
        return module
    return __import__("zstandard")


if TYPE_CHECKING:
    import zstandard
else:
    zstandard = _load()

__all__ = ["zstandard"]
