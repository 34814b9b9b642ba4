"""The suffix sorter of pydivsufsort, with its OpenMP threads kept in hand."""

import threading
from concurrent.futures import Future
from typing import Any

import numpy
from numpy.typing import NDArray
from pydivsufsort import divsufsort, dll

from rlzarc.system.limits import available_cores

Suffixes = NDArray[numpy.signedinteger[Any]]
_WORTH_A_TEAM = 1 << 20


def sort_suffixes(text: bytes | NDArray[numpy.uint8], threads: int | None = None) -> Suffixes:
    """GNU OpenMP keeps a team of threads for each thread that calls it, and a forked child waits for ever for its
    parent's team. So each sort has a thread of its own, and the team and its settings end with that thread."""
    result: Future[Suffixes] = Future()

    def sort() -> None:
        try:
            _limit_team((threads or available_cores()) if len(text) >= _WORTH_A_TEAM else 1)
            result.set_result(divsufsort(text))
        except BaseException as error:
            result.set_exception(error)

    sorter = threading.Thread(target=sort, name="rlzarc-sort", daemon=True)
    sorter.start()
    sorter.join()
    return result.result()


def _limit_team(threads: int) -> None:
    for library in (dll.libdivsufsort, dll.libdivsufsort64):
        if hasattr(library, "omp_set_num_threads"):  # Not every build has OpenMP.
            library.omp_set_num_threads(min(threads, library.omp_get_max_threads()))
