"""Running a transport with no device."""

import numpy as np


def render(transport, samples):
    return np.hstack([part.audio for part in transport.parts(samples)])
