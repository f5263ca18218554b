"""Choosing the mic, its inputs, the speakers and the headphones."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox

from tutor_app.audio.device import Device, DeviceId
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Form, push_button
from tutor_app.ui.views.level_meter import LevelMeter
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.choice import Choice
from tutor_app.ui.widgets.labels import Label


class DevicesPage(Frame):
    def __init__(self, session: Session, *, brief: bool = False) -> None:
        """A `brief` one has only what a first take needs."""
        super().__init__()
        self._session = session
        self._shown: object = None
        self.mic, self.speakers, self.headphones = Choice(), Choice(), Choice()
        self.first_input, self.second_input = Choice(), Choice()
        self.meter = LevelMeter(theme.BACKGROUND)
        self.spacing = QDoubleSpinBox(minimum=0.1, maximum=200, singleStep=0.5, suffix=" cm")
        self.spacing.setKeyboardTracking(False)
        self._demo_note = Label(
            "These are the demo room's simulated devices. Leave it to choose your own.",
            "muted",
            wrap=True,
        )
        self._demo_note.setProperty("tone", "warning")

        form = Form()
        form.add("Microphone", self.mic, "The mic or audio interface that hears you")
        form.addRow("Level", self.meter)
        form.add("Input", self.first_input, "The socket of the interface that your mic is in")
        form.add("Second mic", self.second_input, "A second mic beside the first helps cleaning")
        form.add("Mic spacing", self.spacing, "The distance between two mics, centre to centre")
        form.add("Speakers", self.speakers, "Where the backing and your replays are played")
        form.add("Headphones", self.headphones, "Where you hear yourself live, if you want to")
        for control in (self.second_input, self.spacing, self.headphones):
            form.setRowVisible(control, not brief)
        refresh = push_button("Look for new devices", "Find a device that was just plugged in")
        self.setLayout(column(self._demo_note, form, STRETCH, row(refresh, STRETCH), gap=12))

        refresh.clicked.connect(lambda: session.refresh_devices())
        self.mic.activated.connect(self._choose_mic)
        self.speakers.activated.connect(lambda: session.configure(output=self.speakers.value))
        self.headphones.activated.connect(
            lambda: session.configure(monitor_output=self.headphones.value)
        )
        self.first_input.activated.connect(self._choose_inputs)
        self.second_input.activated.connect(self._choose_inputs)
        self.spacing.valueChanged.connect(self._choose_spacing)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.meter.show_level(snapshot.level_db, snapshot.clipping)
        connection, settings = snapshot.connection, snapshot.settings
        inputs = connection.input.inputs if connection else 0
        in_use = connection.input_channels if connection else ()
        shown = (snapshot.devices, settings, snapshot.demo, inputs, in_use)
        if shown == self._shown:
            return
        self._shown = shown
        self._demo_note.setVisible(snapshot.demo)
        mics = [device for device in snapshot.devices if device.inputs]
        outputs = [device for device in snapshot.devices if device.outputs]
        for choice, devices, current in (
            (self.mic, mics, settings.input),
            (self.speakers, outputs, settings.output),
            (self.headphones, outputs, settings.monitor_output),
        ):
            choice.setEnabled(not snapshot.demo)
            if snapshot.demo:
                choice.offer([("Demo room", None)], None)
            else:
                choice.offer(_device_choices(devices, current), current)
        self._offer_inputs(inputs, settings.input_channels, in_use)
        with QSignalBlocker(self.spacing):
            self.spacing.setValue(settings.options.mic_spacing_cm)
        self.spacing.setEnabled(len(settings.input_channels or in_use) == 2)

    def _offer_inputs(self, count: int, chosen: tuple[int, ...], in_use: tuple[int, ...]) -> None:
        inputs = [(f"Input {index + 1}", index) for index in sorted({*range(count), *chosen})]
        found = " and ".join(str(index + 1) for index in in_use)
        automatic = f"Automatic (using {found})" if found and not chosen else "Automatic"
        first, second = (*chosen, None, None)[:2]
        self.first_input.offer([(automatic, None), *inputs], first)
        others = [each for each in inputs if each[1] != first]
        self.second_input.offer([("None" if chosen else "Automatic", None), *others], second)
        self.second_input.setEnabled(bool(chosen and others))

    def _choose_mic(self) -> None:
        if self.mic.value != self._session.snapshot().settings.input:
            self._session.configure(input=self.mic.value, input_channels=())

    def _choose_inputs(self) -> None:
        first, second = self.first_input.value, self.second_input.value
        pair = (first,) if second in (None, first) else (first, second)
        self._session.configure(input_channels=() if first is None else pair)

    def _choose_spacing(self, spacing_cm: float) -> None:
        options = self._session.snapshot().settings.options
        self._session.configure(options=replace(options, mic_spacing_cm=spacing_cm))


def _device_choices(
    devices: list[Device], current: DeviceId | None
) -> list[tuple[str, DeviceId | None]]:
    several_apis = len({device.id.host_api for device in devices}) > 1
    choices: list[tuple[str, DeviceId | None]] = [("System default", None)]
    for each in (device.id for device in devices):
        choices.append((f"{each.name} ({each.host_api})" if several_apis else each.name, each))
    if current and all(device.id != current for device in devices):
        choices.append((f"{current.name} (not connected)", current))
    return choices
