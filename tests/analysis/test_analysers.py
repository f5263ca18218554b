import subprocess
import sys

import numpy as np
import pytest

from tests.synth import RATE, band
from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import BEATS, NOTES, TUNING


@pytest.mark.parametrize("analyser", [BEATS, TUNING, NOTES], ids=lambda analyser: analyser.name)
def test_progress_is_reported_and_only_rises(analyser):
    shares = []
    analyser.run(Sound(band(np.arange(8) / 2)[None], RATE), progress=shares.append)
    assert shares and shares == sorted(shares)
    assert shares[0] >= 0 and shares[-1] <= 1


def test_the_window_opens_without_the_analysers_libraries():
    script = (
        "import sys, tutor_app.ui.app, tutor_app.ui.window, tutor_app.judging.pipeline;"
        "print(sorted({'scipy', 'numba', 'onnxruntime'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
