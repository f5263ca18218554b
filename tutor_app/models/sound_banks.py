"""Finding an installed sound bank for scores, and fetching one when the user asks."""

import hashlib
import io
import lzma
import os
import tarfile
from dataclasses import dataclass
from pathlib import Path

from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.models.fetching import keep
from tutor_app.models.locations import FOLDER_VARIABLE, folders

BANK_SUFFIXES = (".sf2", ".sf3")
_SYSTEM_BANKS = (
    "/usr/share/sounds/sf3/default-GM.sf3",
    "/usr/share/sounds/sf2/default-GM.sf2",
    "/usr/share/soundfonts/default.sf2",
    "/usr/share/soundfonts/*GM*.sf[23]",
    "/usr/share/mscore*/sound/*.sf3",
    "/Applications/MuseScore*.app/Contents/Resources/sound/*.sf3",
    "C:/Program Files/MuseScore*/sound/*.sf3",
)
"""General MIDI banks, where Linux systems and MuseScore put them."""
_TIMEOUT_S = 20


@dataclass(frozen=True)
class BankPackage:
    name: str
    credit: str
    addresses: tuple[str, ...]
    """Of one Debian package, tried in turn. It is only unpacked, so it serves every system."""
    sha256: str
    download_bytes: int

    @property
    def download_size(self) -> str:
        return f"{self.download_bytes / 1e6:.0f} MB"


_PACKAGE = "musescore-general-soundfont-small"
GENERAL_BANK = BankPackage(
    name="MuseScore General",
    credit="S. Christian Collins and others, MIT",
    addresses=tuple(
        f"https://{host}.debian.org/debian/pool/main/m/{_PACKAGE}/{_PACKAGE}_0.2.1-1_all.deb"
        for host in ("deb", "archive")
    ),
    sha256="65f9c1cb658c49e8713d2c95238d5d26868f520341f74a4fe26248a8f763c739",
    download_bytes=34_150_714,
)


def find_bank() -> Path | None:
    """Look among the models, and then, unless their folder was chosen, among the system's."""
    from glob import escape, glob

    patterns = [os.path.join(escape(str(folder)), "*.sf[23]") for folder in folders()]  # noqa: PTH118
    patterns += () if os.environ.get(FOLDER_VARIABLE) else _SYSTEM_BANKS
    names = (name for pattern in patterns for name in sorted(glob(pattern)))  # noqa: PTH207
    return next((path.resolve() for path in map(Path, names) if path.is_file()), None)


def fetch_bank(progress: Progress | None = None, package: BankPackage = GENERAL_BANK) -> Path:
    """Download and check the bank, and keep it with its licence. `progress` may raise to cancel."""
    return keep(package.name, lambda _: _unpack(_download(package, progress)))


def _download(package: BankPackage, progress: Progress | None) -> bytes:
    from http.client import HTTPException
    from urllib.request import urlopen

    reasons = []
    for address in package.addresses:
        data = bytearray()
        try:
            with urlopen(address, timeout=_TIMEOUT_S) as response:
                while len(data) <= package.download_bytes and (block := response.read1(2**16)):
                    data += block
                    if progress:
                        progress(min(len(data) / package.download_bytes, 1))
        except (OSError, HTTPException) as error:
            reasons.append(str(getattr(error, "reason", error)))
            continue
        if hashlib.sha256(data).hexdigest() == package.sha256:
            return bytes(data)
        reasons.append("what came was not the file that Woodshed knows")
    raise WoodshedError(
        f"{package.name} could not be fetched ({reasons[0]}): check your connection, or choose an "
        ".sf2 or .sf3 file of your own."
    )


def _unpack(deb: bytes) -> dict[str, bytes]:
    """Return the files to keep by name: the terms, and last the bank."""
    header = deb.index(b"data.tar.xz")  # an ar archive, in which a member has 60 bytes of header
    packed = deb[header + 60 :][: int(deb[header + 48 : header + 58])]
    with tarfile.open(fileobj=io.BytesIO(lzma.decompress(packed))) as archive:
        members = {Path(member.name).name: archive.extractfile(member) for member in archive}
        files = {name: file.read() for name, file in members.items() if file}
    bank = next(name for name in files if name.endswith(BANK_SUFFIXES))
    return {f"{bank}.LICENSE.txt": files["copyright"], bank: files[bank]}
