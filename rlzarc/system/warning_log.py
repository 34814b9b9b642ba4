"""Collecting the warnings of one thread, while others of the process do the same."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from rlzarc.errors import RlzarcWarning

# The filters of the warnings module belong to the whole process, so the first thread in sets them for all,
# and the last one out puts them back.
_lock = threading.Lock()
_catching = ExitStack()
_logs: dict[int, list[str]] = {}


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """The list gets the messages of this thread's RlzarcWarnings, which are not shown."""
    with _lock:
        if not _logs:
            _begin_catching()
        log = _logs[threading.get_ident()] = []
    try:
        yield log
    finally:
        with _lock:
            del _logs[threading.get_ident()]
            if not _logs:
                _catching.close()


def _begin_catching() -> None:
    _catching.enter_context(warnings.catch_warnings())
    warnings.simplefilter("always", RlzarcWarning)
    show = warnings.showwarning

    def log_or_show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        log = _logs.get(threading.get_ident())
        if log is not None and issubclass(category, RlzarcWarning):
            log.append(str(message))
        else:
            show(message, category, *where, **more)

    warnings.showwarning = log_or_show
