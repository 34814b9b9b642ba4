import threading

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
