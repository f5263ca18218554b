"""Choosing how the backing is removed."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox, QRadioButton

from tutor_app.cancel.options import SbwOptions
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.dialogs.base import Form, push_button
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import Button
from tutor_app.ui.widgets.labels import Label, describe

METHODS = {
    "live": (
        "Room model (recommended)",
        "Learns how the backing sounds in your room, and subtracts it.",
    ),
    "sbw": (
        "Light on the computer (colours your tone)",
        "Turns down the bands where the backing is loud. This is the method called SBW.",
    ),
}

# fmt: off
PARAMETERS = {
    # field: name, lowest, highest, step, tooltip
    "fft_size": ("FFT size", 128, 65_536, 512,
                 "Samples in each analysis. More separates close notes, and smears attacks."),
    "window_shape": ("Window shape", 0, 32, 0.5,
                     "The shape parameter of the Kaiser-Bessel-derived window"),
    "bands": ("Bands", 1, 1024, 1, "How many bands, each with its own gain"),
    "wiener_exponent": ("Wiener exponent", 0.1, 4, 0.1,
                        "The exponent of the Wiener filter that matches the backing to the mic"),
    "subtraction_exponent": ("Subtraction exponent", 0.1, 4, 0.1,
                             "1 subtracts magnitudes, and 2 subtracts powers, which is gentler"),
}
# fmt: on


class CleaningPage(Frame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.methods: dict[str, QRadioButton] = {}
        scope = Label("Used while you play. Finished takes always get the best cleaning.", "muted")
        layout = column(scope, 6, gap=2)
        for method, (name, explanation) in METHODS.items():
            button = self.methods[method] = QRadioButton(name)
            describe(button, name, explanation)
            button.clicked.connect(lambda _, method=method: session.configure(method=method))
            layout.addWidget(button)
            layout.addLayout(row(29, Label(explanation, "muted", wrap=True), gap=0))
            layout.addSpacing(6)

        form = Form()
        form.setVerticalSpacing(4)
        self.parameters: dict[str, QDoubleSpinBox] = {}
        for field, (name, lowest, highest, step, tip) in PARAMETERS.items():
            box = self.parameters[field] = QDoubleSpinBox()
            box.setDecimals(0 if isinstance(step, int) else 1)
            box.setRange(lowest, highest)
            box.setSingleStep(step)
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._choose_parameters)
            form.add(name, box, tip)
        self.reset = push_button("Reset", "Go back to the published values")
        self.reset.clicked.connect(lambda: self._configure(SbwOptions()))
        parameters = Frame(row(form, column(STRETCH, self.reset), gap=16, grow=form))
        parameters.hide()

        self.advanced = Button("quiet")
        self.advanced.setText("Advanced: SBW's parameters")
        self.advanced.setIcon(theme.icon("chevron-right"))
        describe(self.advanced, "Advanced", "Show the parameters of SBW, the simple method")
        self.advanced.clicked.connect(lambda: self._unfold(parameters))
        layout.addLayout(row(self.advanced, STRETCH))
        layout.addWidget(parameters)
        layout.addStretch()
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        method, sbw = snapshot.settings.method, snapshot.settings.options.sbw
        if (method, sbw) == self._shown:
            return
        self._shown = (method, sbw)
        for name, button in self.methods.items():
            button.setChecked(name == method)
        for field, box in self.parameters.items():
            with QSignalBlocker(box):
                box.setValue(getattr(sbw, field))

    def _unfold(self, parameters: Frame) -> None:
        unfold = parameters.isHidden()
        parameters.setVisible(unfold)
        self.advanced.setIcon(theme.icon("chevron-down" if unfold else "chevron-right"))

    def _choose_parameters(self) -> None:
        values = {field: box.value() for field, box in self.parameters.items()}
        fft_size, bands = int(values.pop("fft_size")), int(values.pop("bands"))
        self._configure(SbwOptions(fft_size=fft_size, bands=bands, **values))

    def _configure(self, sbw: SbwOptions) -> None:
        options = self._session.snapshot().settings.options
        self._session.configure(options=replace(options, sbw=sbw))
