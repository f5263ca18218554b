"""Work in another process."""

import math
import os
import sys
from contextlib import closing
from unittest.mock import Mock

import pytest

from tests.helpers import noise
from tutor_app.audio import stretch
from tutor_app.cli import main
from tutor_app.errors import WoodshedError
from tutor_app.jobs import process
from tutor_app.jobs.process import WorkerProcess, WorkerStopped

RATE = 8000


def test_results_and_errors_come_back_and_a_crash_takes_only_the_worker():
    with closing(WorkerProcess()) as worker:
        first = worker.call(os.getpid)
        with pytest.raises(ValueError):
            worker.call(math.sqrt, -1)
        worker.call(print, "noise on the standard output")
        assert worker.call(os.getpid) == first != os.getpid()
        with pytest.raises(WorkerStopped):
            worker.call(os._exit, 1)
        assert worker.call(os.getpid) != first


def test_a_stretcher_that_dies_is_replaced_and_one_that_cannot_start_is_explained(monkeypatch):
    started, start = [], process._start
    monkeypatch.setattr(process, "_start", lambda: started.append(start()) or started[-1])
    monkeypatch.setattr(stretch, "worker", WorkerProcess())
    stretch.worker.wake()
    started[0].kill()
    assert stretch.stretched_in_worker(noise(1, RATE), RATE, 0.5, 0).shape == (1, 2 * RATE)
    started[1].kill()
    monkeypatch.setattr("sys.executable", "missing-python")
    with pytest.raises(WoodshedError, match="could not be changed"):
        stretch.stretched_in_worker(noise(1, RATE), RATE, 0.5, 0)


def test_a_frozen_program_is_its_own_worker(monkeypatch):
    commands = []
    monkeypatch.setattr("sys.frozen", True, raising=False)
    monkeypatch.setattr(process, "serve", serve := Mock())
    monkeypatch.setattr("atexit.register", lambda _: None)
    monkeypatch.setattr("subprocess.Popen", lambda command, **_: commands.append(command) or Mock())
    WorkerProcess().wake()
    assert commands[0][0] == sys.executable and main(commands[0][1:]) == 0
    serve.assert_called_once()
