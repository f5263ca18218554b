"""No test touches the user's own settings, takes or sound devices."""

import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.virtual_card import VirtualCard

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_machine(tmp_path_factory):
    folder = tmp_path_factory.mktemp("machine")
    # PortAudio aborts unless ALSA names a device, so this names one that is not there.
    (folder / "no-devices.conf").write_text("pcm.absent { type hw card 31 }\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("WOODSHED_HOME", str(folder / "home"))
        patch.setenv("ALSA_CONFIG_PATH", str(folder / "no-devices.conf"))
        patch.setenv("PULSE_SERVER", f"unix:{folder / 'no-server'}")
        yield


@pytest.fixture
def virtual_card():
    if not (shutil.which("pulseaudio") and shutil.which("paplay")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PulseAudio is not installed")
    with VirtualCard() as card:
        yield card
