"""The settings dialog."""

from PySide6.QtCore import QPoint, Qt

from tutor_app.audio.device import DeviceId
from tutor_app.cancel.options import SbwOptions
from tutor_app.storage.settings import Settings


def pick(choice, text):
    choice.setCurrentIndex(choice.findText(text))
    choice.activated.emit(choice.currentIndex())


def test_a_mic_and_a_pair_of_its_inputs_can_be_chosen(staged):
    staged.press("Ctrl+,")
    page, configure = staged.dialog.devices, staged.session.configure
    pick(page.mic, "Interface")
    configure.assert_called_with(input=staged.device.id, input_channels=())
    pick(page.first_input, "Input 3")
    configure.assert_called_with(input_channels=(2,))
    staged.stage(settings=Settings(input_channels=(2,)))
    assert not page.spacing.isEnabled()
    pick(page.second_input, "Input 4")
    configure.assert_called_with(input_channels=(2, 3))
    staged.stage(settings=Settings(input_channels=(2, 3)))
    assert page.spacing.isEnabled()
    page.spacing.setValue(10)
    assert configure.call_args.kwargs["options"].mic_spacing_cm == 10


def test_an_unplugged_device_stays_chosen_and_says_so(staged):
    staged.stage(settings=Settings(output=DeviceId("Desk speakers", "ALSA")))
    staged.press("Ctrl+,")
    assert staged.dialog.devices.speakers.currentText() == "Desk speakers (not connected)"
    staged.session.configure.assert_not_called()


def test_the_room_model_is_the_default_and_sbw_hides_its_parameters(staged, qtbot):
    staged.press("Ctrl+,")
    staged.dialog.tabs.setCurrentIndex(1)
    page, configure = staged.dialog.cleaning, staged.session.configure
    assert page.methods["live"].isChecked()
    staged.click(page.methods["sbw"], pos=QPoint(8, 12))
    configure.assert_called_with(method="sbw")
    assert not page.parameters["bands"].isVisible()
    staged.click(page.advanced)
    qtbot.keyClick(page.parameters["bands"], Qt.Key.Key_Up)
    assert configure.call_args.kwargs["options"].sbw == SbwOptions(bands=40)
    staged.click(page.reset)
    assert configure.call_args.kwargs["options"].sbw == SbwOptions()


def test_every_value_that_the_boxes_allow_is_valid(staged):
    staged.press("Ctrl+,")
    for field, box in staged.dialog.cleaning.parameters.items():
        for value in (box.minimum(), box.maximum()):
            box.setValue(value)
            options = staged.session.configure.call_args.kwargs["options"]
            assert getattr(options.sbw, field) == value
