"""Calls that are shared among worker processes."""

import os

import pytest

from tutor_app.jobs.pool import call_in_workers
from tutor_app.jobs.process import WorkerStopped


def reciprocal(number, progress):
    if number is None:
        os._exit(1)
    progress(0.5)
    return 1 / number


@pytest.fixture(autouse=True)
def importable(monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath), prepend=os.pathsep)


def test_results_come_in_order_and_a_process_that_dies_costs_one_call():
    shares, calls = [], [(1,), (None,), (2,), (4,)]
    first, lost, *rest = call_in_workers(reciprocal, calls, workers=2, progress=shares.append)
    assert [first, *rest] == [1, 0.5, 0.25] and isinstance(lost, WorkerStopped)
    assert max(shares) == 1


def test_an_error_is_raised_in_its_turn():
    results = call_in_workers(reciprocal, [(1,), (0,), (2,)], workers=1)
    assert next(results) == 1
    with pytest.raises(ZeroDivisionError):
        next(results)
