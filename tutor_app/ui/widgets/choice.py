"""A drop-down list."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox


class Choice(QComboBox):
    """A list of named values that long names cannot widen."""

    def __init__(self, characters: int = 24) -> None:
        super().__init__()
        self._values: list[object] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)

    @property
    def value(self) -> object:
        return self._values[self.currentIndex()]

    def offer(self, choices: Sequence[tuple[str, object]], current: object) -> None:
        self._values = [value for _, value in choices]
        self.clear()
        self.addItems([name for name, _ in choices])
        self.setCurrentIndex(self._values.index(current) if current in self._values else 0)
