"""Threads. The kernels release the GIL, and results are always taken in the order they were asked for."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar

from rlzarc.errors import InputError, RlzarcError
from rlzarc.system.limits import available_cores

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_LONGEST_WAIT_AT_FORK = 30
_unfinished: dict[Future[Any], int] = {}  # The tasks of all pools, each with the thread that asked for it.


class Workers(Executor):
    """A pool that, with one thread, works in the caller's, and that drops what is queued when it is left."""

    def __init__(self, threads: int | None) -> None:
        if threads is not None and threads < 0:
            raise InputError(f"the number of threads cannot be {threads}")
        self.threads = threads or available_cores()
        self._shared: deque[Any] = deque()
        self._start_pool()

    def _start_pool(self) -> None:
        self._pool = ThreadPoolExecutor(self.threads, "rlzarc") if self.threads > 1 else None
        self._process = os.getpid()

    def submit(
        self,
        function: Callable[Arguments, Result],
        /,
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> Future[Result]:
        if self._process != os.getpid():  # A forked child has none of its parent's threads.
            self._start_pool()
        # Once the main thread has ended, as when a file is closed at exit, a pool takes no more work.
        if self._pool and threading.main_thread().is_alive():
            future = self._pool.submit(function, *arguments, **keywords)
            _unfinished[future] = threading.get_ident()
            future.add_done_callback(lambda done: _unfinished.pop(done, None))
            return future
        return finished(function(*arguments, **keywords))

    def offer(self, task: Callable[[], Result]) -> Future[Result]:
        """As `submit`, but while shared tasks keep the pool busy it runs here, with its input still in the cache."""
        return finished(task()) if self._shared else self.submit(task)

    def share(self, tasks: Iterable[Callable[[], Result]]) -> Callable[[], list[Result]]:
        """For many short tasks. Whoever calls for their results joins in, so one thread of the pool is left out.

        More busy threads than cores would stall each other: one that loses its core may be holding the GIL.
        """
        self._shared = left = deque(enumerate(tasks))
        results: dict[int, Result] = {}
        count = len(left)

        def work() -> None:
            while True:
                try:
                    number, task = left.popleft()
                except IndexError:
                    return
                results[number] = task()

        def gather() -> list[Result]:
            work()
            for helper in helpers:
                if not helper.cancel():
                    helper.result()
            return [results[number] for number in range(count)]

        helpers = [self.submit(work) for _ in range(min(self.threads - 1, count))]
        return gather

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # The collector closes an abandoned generator in any thread and under any lock, where waiting can deadlock.
        self.shutdown(wait=kind is not GeneratorExit)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        if self._pool and self._process == os.getpid():
            self._shared.clear()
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


def _finish_before_fork() -> None:
    """So that the child can go on with an iterator that this thread has begun."""
    deadline = time.monotonic() + _LONGEST_WAIT_AT_FORK
    while threading.get_ident() in _unfinished.copy().values() and time.monotonic() < deadline:
        time.sleep(0.001)


def _fail_after_fork() -> None:
    """No thread of the child will finish these, and one of the parent's may have held their locks."""
    while _unfinished:
        future, _ = _unfinished.popitem()
        Future.__init__(future)
        future.set_exception(RlzarcError("this work was under way when the process forked; begin it again"))


os.register_at_fork(before=_finish_before_fork, after_in_child=_fail_after_fork)
