"""What the window remembers between starts."""

from PySide6.QtCore import QByteArray

from tutor_app.practice.session import Session


class Memory:
    """Named strings, kept in the session's settings. One that makes no sense is ignored."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._values = dict(session.snapshot().settings.window)

    def get(self, name: str, default: str = "") -> str:
        return self._values.get(name, default)

    def get_state(self, name: str) -> QByteArray:
        """Return what was stored with `encode_state`."""
        return QByteArray.fromBase64(self.get(name).encode(errors="ignore"))

    def put(self, **values: str) -> None:
        self._values.update(values)
        self._session.configure(window=dict(self._values))


def encode_state(state: QByteArray) -> str:
    """Turn Qt's saved geometry or layout, which carries its own version, into text."""
    return bytes(state.toBase64().data()).decode()
