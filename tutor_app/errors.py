"""The errors that Woodshed raises on purpose."""


class WoodshedError(Exception):
    """Something that the user can put right. The message is one plain sentence."""


class Cancelled(Exception):
    """Raised by a progress callback to stop long work."""
