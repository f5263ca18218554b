import numpy as np

from tests.helpers import noise
from tutor_app.dsp.arrays import excerpt
from tutor_app.dsp.history import History


def test_samples_keep_their_numbers_and_all_else_reads_as_silence():
    random, audio = np.random.default_rng(0), noise(4, 8000, channels=2)
    history, expected = History(2), np.zeros_like(audio)
    for _ in range(200):
        span = slice(history.end, history.end + random.integers(0, 300))
        history.append(audio[:, span])
        expected[:, span] = audio[:, span]
        oldest = history.end - random.integers(0, 900)
        history.forget(oldest)
        expected[:, : max(oldest, 0)] = 0
        start, stop = np.sort(history.end + random.integers(-1000, 100, 2))
        assert np.array_equal(history.read(start, stop), excerpt(expected, start, stop))


def test_writing_to_what_was_read_leaves_the_history_alone():
    history = History(1)
    history.append(np.ones((1, 8)))
    history.read(2, 6)[:] = 0
    assert history.read(0, 8).all()
