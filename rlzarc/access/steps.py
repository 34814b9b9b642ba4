"""Text in large steps, decoded once for all who read it, and ahead of those who read in order."""

import threading
from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Sequence
from concurrent.futures import Future

from rlzarc.format.member import Member
from rlzarc.read.store import Store
from rlzarc.system.workers import Workers


class SharedSteps:
    def __init__(self, store: Store, workers: Workers) -> None:
        self._store, self._workers = store, workers
        self._lock = threading.Lock()
        self._steps: OrderedDict[tuple[int, int], tuple[Future[bytes], int]] = OrderedDict()
        self._used = 0

    def read(self, member: Member, offset: int, size: int, ahead: bool) -> bytes:
        starts, end, shares = self._store.step_starts(member), min(offset + size, member.size), []
        while offset < end:
            number = bisect_right(starts, offset) - 1
            coming = range(number, min(len(starts), number + 1 + ahead * self._workers.threads))
            step, *_ = [self._step(member, starts, each) for each in coming]
            try:
                shares.append(step.result()[offset - starts[number] : end - starts[number]])
            except Exception:
                self._forget((member.stored.number, number))
                # The fault may lie elsewhere in the step, or have passed.
                return b"".join([*shares, self._store.read_at(member, offset, end - offset)])
            offset += len(shares[-1])
        return b"".join(shares)

    def _step(self, member: Member, starts: Sequence[int], number: int) -> Future[bytes]:
        key, start = (member.stored.number, number), starts[number]
        size = (starts[number + 1] if number + 1 < len(starts) else member.size) - start
        with self._lock:
            if key in self._steps:
                self._steps.move_to_end(key)
                return self._steps[key][0]
            step: Future[bytes] = Future()
            self._steps[key], self._used = (step, size), self._used + size
            allowed = min(self._store.memory.allowance(self._used), 32 * size * self._workers.threads)
            while self._used > allowed and len(self._steps) > self._workers.threads + 2:
                self._used -= self._steps.popitem(last=False)[1][1]

        def decode() -> None:
            try:
                step.set_result(self._store.read_at(member, start, size))
            except Exception as error:
                step.set_exception(error)

        self._workers.submit(decode)  # With one thread it runs here, so not under the lock.
        return step

    def _forget(self, key: tuple[int, int]) -> None:
        with self._lock:
            self._used -= self._steps.pop(key, (None, 0))[1]
