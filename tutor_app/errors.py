"""The errors that Woodshed raises on purpose."""


class WoodshedError(Exception):
    """Something that the user can put right. The message is one plain sentence."""


class Cancelled(Exception):
    """Raised by a progress callback to stop long work."""


def library_fault(library: str, error: BaseException) -> str:
    """Return the end of a sentence that blames the installation, and says how to mend it."""
    detail = (str(error).strip().splitlines() or [type(error).__name__])[0]
    remedy = "install Woodshed again"
    if "DLL load failed" in detail:  # Windows does not say which DLL; it is usually MSVCP140
        remedy = "install the Microsoft Visual C++ Redistributable (x64), or Woodshed again"
    return f"{library} is missing or broken ({detail}): {remedy}."
