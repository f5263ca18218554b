"""How close a cleaned solo is to the true one. docs/lab.md defines each measure."""

from dataclasses import dataclass

import numpy as np
import soxr

from tutor_app.cancel.sbw import PUBLISHED_RATE
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import fast_size, kbd_window, stft
from tutor_app.errors import WoodshedError
from tutor_app.lab.peaq import ear
from tutor_app.lab.peaq.grade import grade

RMSD_BLOCK_S = 1024 / PUBLISHED_RATE
SNRF_FRAME_S = 4096 / PUBLISHED_RATE
SNRF_SILENCE_DB = 80.0
"""SNRF leaves out cells in which the reference is this far below its own loudest cell."""
LIMIT_DB = 150.0
"""Stands in for infinity, which JSON cannot hold. 32-bit samples resolve no more."""
SHORTEST_S = 0.1


@dataclass(frozen=True)
class Scores:
    rmsd_db: float
    snrf_db: float
    sdr_db: float
    odg: float | None
    """None if PEAQ cannot grade the signals. `warnings` then says why."""
    warnings: tuple[str, ...] = ()

    def figures(self) -> dict[str, float | None]:
        """By the names that they have in JSON and CSV."""
        return {
            "rmsd_db": self.rmsd_db,
            "snrf_db": self.snrf_db,
            "sdr_db": self.sdr_db,
            "odg": self.odg,
            "mos": None if self.odg is None else 5 + self.odg,
        }


def score(reference: Array, test: Array, rate: int) -> Scores:
    """Measure `test` against `reference`. Both are (samples,), equally long and lined up."""
    if reference.size < SHORTEST_S * rate:
        raise WoodshedError(f"The audio is too short to score: it takes at least {SHORTEST_S} s.")
    if not reference.any():
        raise WoodshedError("The reference is silent, so there is nothing to compare with.")
    if not (np.isfinite(reference).all() and np.isfinite(test).all()):
        raise WoodshedError("The audio cannot be scored, because some samples are not numbers.")
    odg, warnings = _odg(reference, test, rate)
    return Scores(
        rmsd_db(reference, test, rate),
        snrf_db(reference, test, rate),
        sdr_db(reference, test),
        odg,
        warnings,
    )


def rmsd_db(reference: Array, test: Array, rate: int) -> float:
    """The mean RMS error of 23 ms blocks, relative to full scale. Lower is better."""
    starts = np.arange(0, reference.size, round(RMSD_BLOCK_S * rate))
    energies = np.add.reduceat((test.astype(np.float64) - reference) ** 2, starts)
    lengths = np.diff(starts, append=reference.size)
    return float(_ratio_db(np.average(np.sqrt(energies / lengths), weights=lengths) ** 2, 1.0))


def snrf_db(reference: Array, test: Array, rate: int) -> float:
    """The signal-to-noise ratio of the magnitudes, averaged in dB over frames and ERB bands."""
    size = fast_size(SNRF_FRAME_S * rate)
    hop, window, bands = size // 2, kbd_window(size, 4), ErbBands(rate, size)
    wanted, found = (
        np.abs(stft(np.pad(signal.astype(np.float64), (hop, size - 1)), window, hop))
        for signal in (reference, test)
    )
    solo, error = bands.mean(wanted**2), bands.mean((found - wanted) ** 2)
    sounding = solo > solo.max() * 10 ** (-SNRF_SILENCE_DB / 10)
    return float(_ratio_db(solo[sounding], error[sounding]).mean())


def sdr_db(reference: Array, test: Array) -> float:
    """The reference's energy over the error's. A change of level or timing counts as error."""
    reference = reference.astype(np.float64)
    return float(_ratio_db(np.sum(reference**2), np.sum((test - reference) ** 2)))


def gains_db(solo: Array, bleed: Array, test: Array) -> tuple[float, float]:
    """The gains at which the solo and the backing, each as the mic heard it, best explain `test`.

    They tell a thinned solo from a leaking backing, which the other measures lump together.
    """
    sources = np.array([solo, bleed], np.float64)
    gains = np.linalg.lstsq(sources @ sources.T, sources @ test)[0]
    solo_db, backing_db = _ratio_db(gains**2, 1.0)
    return float(solo_db), float(backing_db)


def _odg(reference: Array, test: Array, rate: int) -> tuple[float | None, tuple[str, ...]]:
    if rate != ear.RATE:
        reference, test = (soxr.resample(signal, rate, ear.RATE) for signal in (reference, test))
    try:
        result = grade(reference, test)
    except WoodshedError as error:
        return None, (str(error),)
    if not result.assumed:
        return result.odg, ()
    undefined = " and ".join(result.assumed)
    return result.odg, (f"The PEAQ grade is approximate: this audio leaves {undefined} undefined.",)


def _ratio_db(power: Array | float, other_power: Array | float) -> Array:
    with np.errstate(divide="ignore"):
        return np.clip(10 * np.log10(np.divide(power, other_power)), -LIMIT_DB, LIMIT_DB)
