"""The balance of a song's tracks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tutor_app.errors import WoodshedError

LOWEST_DB, HIGHEST_DB = -30, 6


@dataclass(frozen=True)
class Fader:
    """One track's controls."""

    name: str
    """No two in a song are the same."""
    level_db: float = 0.0
    muted: bool = False
    soloed: bool = False

    def __post_init__(self) -> None:
        if not LOWEST_DB <= self.level_db <= HIGHEST_DB:
            raise WoodshedError(f"A track's level must be from {LOWEST_DB} to {HIGHEST_DB} dB.")


Mix = tuple[Fader, ...]
"""In the order of the tracks. It is empty for a song that is one recording."""


def gains(mix: Mix) -> tuple[float, ...]:
    """While any track is soloed only those are heard, even muted ones, to listen to one's part."""
    soloing = any(fader.soloed for fader in mix)
    heard = (fader.soloed if soloing else not fader.muted for fader in mix)
    return tuple(on * 10 ** (fader.level_db / 20) for fader, on in zip(mix, heard, strict=True))


def with_settings(mix: Mix, settings: Iterable[Fader]) -> Mix:
    """Replace the faders of the same names. A name that the mix lacks is ignored."""
    by_name = {fader.name: fader for fader in settings}
    return tuple(by_name.get(fader.name, fader) for fader in mix)


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number the names that come more than once: "Guitar (1)", "Guitar (2)"."""
    result: list[str] = []
    for name in names:
        numbered = (f"{name} ({n})" for n in range(1, 2 * len(names) + 1))
        free = (each for each in numbered if each not in names and each not in result)
        result.append(name if names.count(name) == 1 else next(free))
    return result


def with_muted(mix: Mix, name: str) -> Mix:
    """Mute the tracks of a name, in any case, or else the only one whose name contains it."""
    wanted = " ".join(name.split())
    exact = [f for f in mix if f.name == wanted]
    alike = [f for f in mix if wanted.casefold() in _spellings(f.name.casefold())]
    partly = [f for f in mix if wanted and wanted.casefold() in f.name.casefold()]
    if not (exact or alike or len(partly) == 1):
        names = ", ".join(f'"{fader.name}"' for fader in partly or mix)
        problem = "Several tracks have the name" if partly else "No track has the name"
        raise WoodshedError(f'{problem} "{name}": choose from {names}.')
    return with_settings(mix, (replace(fader, muted=True) for fader in exact or alike or partly))


def _spellings(name: str) -> tuple[str, str]:
    """Return a name with and without the number that `distinct_names` gave it."""
    first, _, last = name.rpartition(" (")
    return name, first if first and last.removesuffix(")").isdigit() else name
