"""Finding devices, and feeding one whose clock is not ours."""

import numpy as np
import pytest

from tests.helpers import tone
from tutor_app.audio.device import Device, DeviceId
from tutor_app.demo.card import DemoCard
from tutor_app.errors import WoodshedError
from tutor_app.realtime.devices.card import choose, find_by_name
from tutor_app.realtime.devices.clock_bridge import ClockBridge


def mic(name, **more):
    return Device(DeviceId(name, "ALSA"), inputs=2, outputs=0, rate=48_000, **more)


DEVICES = (mic("Webcam (hw:1,0)", is_default_input=True), mic("USB Audio (hw:2,0)"), mic("USB Mic"))


def test_a_remembered_device_is_found_after_it_is_renumbered():
    assert choose(DEVICES, DeviceId("USB Audio (hw:1,0)", "ALSA"), "input") is DEVICES[1]


def test_no_other_device_stands_in_for_a_remembered_one():
    with pytest.raises(WoodshedError, match="Zoom H4 is not connected"):
        choose(DEVICES, DeviceId("Zoom H4", "ALSA"), "input")


def test_a_part_of_a_name_will_do_unless_it_fits_several():
    assert find_by_name(DEVICES, "audio", "input") is DEVICES[1]
    assert find_by_name(DEVICES, None, "input") is DEVICES[0]
    with pytest.raises(WoodshedError, match="could be any of"):
        find_by_name(DEVICES, "usb", "input")


@pytest.mark.parametrize("drift", [-0.002, 0.002])
def test_headphones_on_another_clock_neither_lag_nor_keep_running_dry(drift):
    card = DemoCard()
    output = card.open_output(card.devices()[2], quick=True)
    follower, queued = ClockBridge(output, 48_000), []
    for block in tone(440, 60, 48_000).reshape(-1, 1, 1000):
        follower.write(block)
        output.take(round(1000 * (1 + drift)))
        queued.append(output.queued_samples)
    assert np.max(queued) < 0.08 * 48_000
    assert output.dropouts <= 4
