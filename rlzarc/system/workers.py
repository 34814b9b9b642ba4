"""Threads. The kernels release the GIL, and results are always taken in the order they were asked for."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from rlzarc.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(Executor):
    """A pool that, with one thread, works in the caller's, and that drops what is queued when it is left."""

    def __init__(self, threads: int | None) -> None:
        if threads is not None and threads < 0:
            raise InputError(f"the number of threads cannot be {threads}")
        self.threads = threads or available_cores()
        self._pool = ThreadPoolExecutor(self.threads, "rlzarc") if self.threads > 1 else None

    def submit(
        self,
        function: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Future[Result]:
        # Once the main thread has ended, as when a file is closed at exit, a pool takes no more work.
        if self._pool and threading.main_thread().is_alive():
            return self._pool.submit(function, *arguments, **keywords)
        return finished(function(*arguments, **keywords))

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # The collector closes an abandoned generator in any thread and under any lock, where waiting can deadlock.
        self.shutdown(wait=kind is not GeneratorExit)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        if self._pool:
            self._pool.shutdown(wait, cancel_futures=cancel_futures)

    def in_order(self, futures: Iterable[Future[Result]], ahead: int = 2) -> Iterator[Result]:
        """Their results, drawing on `futures` only far enough ahead to keep each thread busy."""
        waiting: deque[Future[Result]] = deque()
        for future in futures:
            waiting.append(future)
            if len(waiting) > ahead * self.threads * bool(self._pool):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def finished(result: Result) -> Future[Result]:
    future: Future[Result] = Future()
    future.set_result(result)
    return future
