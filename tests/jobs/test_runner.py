"""Background work: its order, progress, cancelling, pausing and errors."""

from threading import Event

import pytest

from tutor_app.errors import Cancelled
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner, Queue

PATIENCE_S = 120


def finish(runner, *jobs):
    for job in jobs:
        assert job.wait(PATIENCE_S)
        runner.tick()


def test_a_queue_runs_in_order_while_other_jobs_pass_it():
    runner, gate, results = JobRunner(pytest.fail), Event(), []
    first = runner.start(lambda _: gate.wait() and 1, results.append, queue=Queue.HEAVY)
    second = runner.start(lambda _: 2, results.append, queue=Queue.HEAVY)
    finish(runner, runner.start(lambda _: 3, results.append))
    assert not second.started and runner.pending(Queue.HEAVY) == 2
    gate.set()
    finish(runner, first, second)
    assert results == [3, 1, 2] and not runner.pending()


def test_progress_is_shown_and_is_where_a_job_is_cancelled():
    runner, halfway, gate = JobRunner(pytest.fail), Event(), Event()

    def work(progress):
        progress(0.5)
        halfway.set()
        gate.wait()
        progress(0.9)

    job = runner.start(work, pytest.fail, title="Cleaning")
    halfway.wait()
    assert [(view.title, view.progress) for view in runner.views()] == [("Cleaning", 0.5)]
    runner.cancel(job.id)
    gate.set()
    finish(runner, job)
    assert runner.views() == ()


def test_only_heavy_work_waits_for_a_take_and_it_can_still_be_cancelled():
    runner, results = JobRunner(pytest.fail), []
    runner.pause_heavy(True)
    unwanted, heavy = (runner.start(lambda _: 1, results.append, queue=Queue.HEAVY) for _ in "12")
    unwanted.cancel()
    finish(runner, unwanted, runner.start(lambda _: 2, results.append, queue=Queue.ORDERED))
    assert results == [2] and heavy.started and not heavy.done
    runner.pause_heavy(False)
    finish(runner, heavy)
    assert results == [2, 1]


def test_errors_go_to_the_jobs_own_handler_or_else_are_reported():
    reported, handled = [], []
    runner = JobRunner(reported.append)
    finish(runner, runner.start(lambda _: 1 / 0, failed=handled.append))
    finish(runner, runner.start(lambda _: [][0]))
    finish(runner, runner.start(lambda _: {}, lambda result: result[0]))
    assert [type(error) for error in handled + reported] == [
        ZeroDivisionError,
        IndexError,
        KeyError,
    ]


def test_closing_lets_ordered_writes_finish():
    runner, written = JobRunner(pytest.fail), []
    for number in range(5):
        runner.start(lambda _, n=number: written.append(n), queue=Queue.ORDERED)
    runner.close(PATIENCE_S)
    assert written == [0, 1, 2, 3, 4]


def test_what_a_cancelled_job_opened_anyway_is_released():
    begun, gate, released = Event(), Event(), []
    job = Job(lambda _: begun.set() or (gate.wait() and "stream"), discard=released.append).start()
    begun.wait()
    job.cancel()
    gate.set()
    assert job.wait(PATIENCE_S) and released == ["stream"]
    with pytest.raises(Cancelled):
        job.result()
