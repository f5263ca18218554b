"""No test touches the user's own settings, takes or sound devices, or the network."""

import atexit
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.virtual_card import VirtualCard
from tutor_app.cli.entry import end_if_threads_are_left
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.models.locations import FOLDER_VARIABLE, find

CHORD_MODEL = find(BASIC_PITCH)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_sessionfinish(exitstatus):
    """End as the command does, since a short test can leave the kernels still loading."""

    @atexit.register
    def end():
        atexit.unregister(end)
        end_if_threads_are_left(int(exitstatus))


@pytest.fixture(scope="session", autouse=True)
def private_machine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machine")
    # PortAudio aborts unless ALSA names a device, so this names one that is not there.
    (folder / "no-devices.conf").write_text("pcm.absent { type hw card 31 }\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WOODSHED_HOME", str(folder / "home"))
        patch.setenv(FOLDER_VARIABLE, str(folder / "models"))
        patch.setenv("PIP_NO_INDEX", "1")
        patch.setenv("ALSA_CONFIG_PATH", str(folder / "no-devices.conf"))
        patch.setenv("PULSE_SERVER", f"unix:{folder / 'no-server'}")
        yield


@pytest.fixture
def chord_model(monkeypatch):
    """Tests run without the fetched models, unless they ask for this."""
    if not CHORD_MODEL:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Basic Pitch is missing: 'woodshed models --get' fetches it")
    monkeypatch.setenv(FOLDER_VARIABLE, str(CHORD_MODEL.parent))


@pytest.fixture
def virtual_card():
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PulseAudio is not installed")
    with VirtualCard() as card:
        yield card
