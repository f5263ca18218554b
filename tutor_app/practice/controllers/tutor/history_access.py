"""The history, as the tutor's controllers share it."""

from collections.abc import Callable
from typing import TypeVar

from tutor_app.errors import WoodshedError
from tutor_app.practice.controllers.notices import Notices
from tutor_app.storage.history import History

Result = TypeVar("Result")


class HistoryAccess:
    def __init__(self, history: History, notices: Notices) -> None:
        self._history, self._notices = history, notices
        self.revision = 0
        """Writers raise it, on the control thread, so that readers know to read again."""

    def use(self, action: Callable[[History], Result]) -> Result | None:
        """Call it from a job. A failure gives a banner and None, so that feedback goes on."""
        try:
            return action(self._history)
        except WoodshedError as error:
            self._notices.hold("history", str(error))
            return None
