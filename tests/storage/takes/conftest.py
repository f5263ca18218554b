from datetime import UTC, datetime

import numpy as np
import pytest

from tests.helpers import write
from tutor_app.storage.takes.take import Take


@pytest.fixture(scope="module")
def take(tmp_path_factory):
    """One second long. Only its audio is on disk."""
    folder = tmp_path_factory.mktemp("take")
    for name in ("raw.wav", "backing.wav", "cleaned.wav"):
        write(folder / name, np.ones(8000), 8000)
    return Take(folder, "Take", datetime(2026, 1, 2, tzinfo=UTC), 8000, 8000)
