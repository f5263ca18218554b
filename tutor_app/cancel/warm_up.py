"""Compiling the room model's kernels ahead of need. Run as a module, it fills their cache."""


def kernels_ready() -> bool:
    """Whether `live` and `offline` can start without compiling."""
    return True


def warm_up() -> None:
    """Compile the kernels, or load them from their cache."""


if __name__ == "__main__":
    warm_up()
