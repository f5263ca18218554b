"""PEAQ's neural network, which turns the model output variables into a grade."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tutor_app.dsp.arrays import Array
from tutor_app.lab.peaq.variables import Variables, variables

# One row for each variable: the values that scale to 0 and 1, then its three weights.
_INPUTS = np.array(
    [
        [393.916656, 921, -0.502657, 0.436333, 1.219602],
        [361.965332, 881.131226, 4.307481, 3.246017, 1.123743],
        [-24.045116, 16.212030, 4.984241, -2.211189, -0.192096],
        [1.110661, 107.137772, 0.051056, -1.762424, 4.331315],
        [-0.206623, 2.886017, 2.321580, 1.789971, -0.754560],
        [0.074318, 13.933351, -5.303901, -3.452257, -10.814982],
        [1.113683, 63.257874, 2.730991, -6.111805, 1.519223],
        [0.950345, 1145.018555, 0.624950, -1.331523, -5.955151],
        [0.029985, 14.819740, 3.102889, 0.871260, -5.922878],
        [0.000101, 1, -1.051468, -0.939882, -0.142913],
        [0, 1, -1.804679, -0.503610, -0.620456],
    ]
)
_HIDDEN_BIASES = np.array([-2.518254, 0.654841, -2.207228])
_OUTPUT_WEIGHTS = np.array([-3.817048, 4.107138, 4.629582])
_OUTPUT_BIAS = -0.307594


@dataclass(frozen=True)
class Grade:
    odg: float
    """The objective difference grade: about 0 is imperceptible and -4 is very annoying."""
    variables: Variables
    assumed: tuple[str, ...]
    """Variables that these signals leave undefined. With any, the grade is approximate."""


def grade(reference: Array, test: Array) -> Grade:
    """Grade `test` against `reference`: (samples,) at 48 kHz, equally long and lined up.

    Raises `WoodshedError` if the reference is too short or too quiet to be graded.
    """
    found, assumed = variables(reference.astype(np.float64), test.astype(np.float64))
    low, high, weights = _INPUTS[:, 0], _INPUTS[:, 1], _INPUTS[:, 2:]
    hidden = expit((np.array(found) - low) / (high - low) @ weights + _HIDDEN_BIASES)
    distortion_index = hidden @ _OUTPUT_WEIGHTS + _OUTPUT_BIAS
    return Grade(float(-3.98 + 4.2 * expit(distortion_index)), found, assumed)
