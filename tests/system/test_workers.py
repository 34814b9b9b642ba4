import threading
from functools import partial

import pytest

from rlzarc.system.workers import Workers


def test_an_abandoned_generator_does_not_wait_for_its_threads():
    started, closed = threading.Event(), threading.Event()

    def steps():
        with Workers(2) as workers:
            yield workers.submit(lambda: started.set() or closed.wait(20))

    generator = steps()
    running = next(generator)
    started.wait()
    generator.close()
    closed.set()
    assert running.result()


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 1, 200])
def test_shared_tasks_run_once_each_and_answer_in_order(threads, count):
    ran = []
    with Workers(threads) as workers:
        gather = workers.share(partial(lambda number: ran.append(number) or -number, n) for n in range(count))
        assert gather() == [-number for number in range(count)]
    assert sorted(ran) == list(range(count))


def test_a_shared_task_that_fails_in_another_thread_fails_the_caller():
    begun = threading.Event()
    with Workers(2) as workers:
        gather = workers.share([lambda: begun.set() or 1 / 0, int])
        begun.wait()
        with pytest.raises(ZeroDivisionError):
            gather()


def test_shared_tasks_are_dropped_with_the_pool():
    begun, left, ran = threading.Event(), threading.Event(), []
    workers = Workers(2)
    workers.share([lambda: begun.set() or left.wait(20), lambda: ran.append("late")])
    begun.wait()
    workers.shutdown(wait=False)
    left.set()
    workers.shutdown()
    assert not ran


def test_an_offered_task_does_not_wait_behind_shared_ones():
    release = threading.Event()
    with Workers(2) as workers:
        gather = workers.share([partial(release.wait, 20)] * 3)
        assert workers.offer(threading.get_ident).result() == threading.get_ident()
        release.set()
        assert gather() == [True] * 3
        assert workers.offer(threading.get_ident).result() != threading.get_ident()
