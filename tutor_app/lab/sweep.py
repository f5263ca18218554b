"""The paper's nine experiments, each of which varies one thing about SBW or its scene."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from tutor_app.cancel.options import Options, SbwOptions
from tutor_app.cancel.take import clean
from tutor_app.dsp.arrays import Array, Progress
from tutor_app.errors import WoodshedError
from tutor_app.jobs.pool import call_in_workers
from tutor_app.jobs.process import WorkerStopped
from tutor_app.lab.metrics import gains_db, rmsd_db, sdr_db, snrf_db
from tutor_app.lab.scene import RATE, Scene, Song, mix


@dataclass(frozen=True)
class Experiment:
    """Gives each value to a field of the scene, of SBW's parameters, or of the other options."""

    label: str
    values: tuple[float, ...]
    default: float
    scene_field: str | None = None
    sbw_field: str | None = None
    options_field: str | None = None
    mics: int = 1

    def set_up(self, value: float, mic_response: Array) -> tuple[Scene, Options]:
        """Unless varied: equal levels, the solo straight ahead and the delay uncompensated."""

        def setting(field: str | None) -> dict[str, Any]:
            return {field: value} if field else {}

        scene = Scene(
            mics=self.mics, solo_over_backing_db=0, solo_angle_deg=0, mic_response=mic_response
        )
        options = Options(
            mics=self.mics,
            delay_samples=0,
            sbw=SbwOptions(**setting(self.sbw_field)),
            **setting(self.options_field),
        )
        return replace(scene, **setting(self.scene_field)), options


EXPERIMENTS = {
    "fft-size": Experiment(
        "FFT size (samples)", (256, 512, 1024, 2048, 4096, 8192, 16_384), 4096, sbw_field="fft_size"
    ),
    "window-shape": Experiment("Window shape", (1, 2, 4, 6, 8, 12), 4, sbw_field="window_shape"),
    "bands": Experiment("Number of bands", (5, 10, 20, 39, 78, 156), 39, sbw_field="bands"),
    "wiener-exponent": Experiment(
        "Wiener exponent", (0.25, 0.5, 0.75, 1, 1.5, 2), 1, sbw_field="wiener_exponent"
    ),
    "subtraction-exponent": Experiment(
        "Subtraction exponent p", (0.5, 0.75, 1, 1.5, 2, 3), 1, sbw_field="subtraction_exponent"
    ),
    "solo-level": Experiment(
        "Solo over backing (dB)", (-18, -12, -6, 0, 6, 12), 0, scene_field="solo_over_backing_db"
    ),
    "delay-mismatch": Experiment(
        "Uncompensated delay (samples)",
        (0, 32, 128, 512, 1024, 2048, 4096),
        32,
        scene_field="delay_samples",
    ),
    "mic-spacing": Experiment(
        "Mic spacing (cm)",
        (0.5, 1, 2.14, 4, 8, 16, 32),
        2.14,
        scene_field="mic_spacing_cm",
        options_field="mic_spacing_cm",
        mics=2,
    ),
    "angle-mismatch": Experiment(
        "Error in the solo's angle (degrees, positive towards the backing)",
        (-90, -45, -15, 0, 15, 45, 90),
        0,
        options_field="angle_deg",
        mics=2,
    ),
}


@dataclass(frozen=True)
class Point:
    """One song at one value. The fields are the columns of the CSV file."""

    experiment: str
    value: float
    song: str
    rmsd_db: float
    snrf_db: float
    sdr_db: float
    solo_gain_db: float
    backing_gain_db: float


def choose_experiments(names: Sequence[str]) -> tuple[str, ...]:
    """The named experiments once each, or all of them if none is named."""
    for name in names:
        if name not in EXPERIMENTS:
            choices = ", ".join(EXPERIMENTS)
            raise WoodshedError(f"There is no experiment '{name}'; choose from {choices}.")
    return tuple(dict.fromkeys(names or EXPERIMENTS))


def sweep(
    names: Sequence[str],
    songs: Sequence[Song],
    mic_response: Array,
    *,
    progress: Progress | None = None,
) -> list[Point]:
    """Run experiments on all cores. The points are ordered by experiment, value and song."""
    calls = [
        (name, value, song, mic_response)
        for name in names
        for value in EXPERIMENTS[name].values
        for song in songs
    ]
    points = []
    with closing(call_in_workers(measure, calls, progress=progress)) as results:
        for point in results:
            if isinstance(point, WorkerStopped):
                raise WoodshedError("A process of the sweep stopped, perhaps for lack of memory.")
            points.append(point)
    return points


def measure(
    name: str, value: float, song: Song, mic_response: Array, progress: Progress | None = None
) -> Point:
    """Run SBW once. The metrics keep their own frames and bands, whatever SBW's are."""
    scene, options = EXPERIMENTS[name].set_up(value, mic_response)
    mixture = mix(song, scene)
    cleaned = clean(
        mixture.mic, mixture.backing, RATE, method="sbw", options=options, progress=progress
    ).audio
    return Point(
        name,
        value,
        song.name,
        rmsd_db(mixture.solo, cleaned, RATE),
        snrf_db(mixture.solo, cleaned, RATE),
        sdr_db(mixture.solo, cleaned),
        *gains_db(mixture.solo, mixture.mic[0] - mixture.solo, cleaned),
    )
