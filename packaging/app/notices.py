"""The third-party notices, gathered from whatever really went into the app."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

PREFACE = """\
Woodshed's own code is under the MIT licence: see LICENSE. This app also contains the software
listed below, each under its own terms.

PyAV's wheels bundle FFmpeg together with GPL video encoders (x264 and x265). Woodshed uses FFmpeg
only to read sound, but the encoders are in this app. Whoever passes the app on must therefore meet
the terms of the GNU General Public License, which include offering the corresponding source.
The wheels are built by https://github.com/PyAV-Org/pyav-ffmpeg, which names each library's source.

Qt and PySide6, libsndfile, libsoxr, Verovio and PyGuitarPro are used under the GNU Lesser General
Public License. They are separate files in the app, and can be replaced. Qt's source is at
https://download.qt.io. Verovio's music fonts are under the SIL Open Font License.

On Windows, the app includes Microsoft's Visual C++ runtime (msvcp140.dll and its companions),
under Microsoft's terms for redistributing it.

The app includes Basic Pitch's model, by Spotify AB, under the Apache License 2.0. Its licence and
its notice lie beside it, in the app's share/woodshed/models.

The icons come from QtAwesome, whose fonts have licences of their own. Woodshed draws only the
Material Design Icons, which are under the Apache License 2.0.
"""
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
_COMMON_LICENCES = Path("/usr/share/common-licenses")
_CITED_LICENCES = ("GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3", "Apache-2.0")


def notices(sources: Iterable[str]) -> str:
    """Return the notices for an app made of these files."""
    files = {Path(source).resolve() for source in sources if Path(source).is_absolute()}
    parts = [_python(), *_packages(files), *_debian_packages(files)]
    contents = "".join(f"  {title}\n" for title, _ in parts)
    parts += [
        (name, _read(path))
        for name in _CITED_LICENCES
        if (path := _COMMON_LICENCES / name).exists()
    ]
    sections = (f"{'=' * 79}\n{title}\n{'=' * 79}\n\n{text.strip()}\n" for title, text in parts)
    return "\n".join([PREFACE, contents, *sections])


def _python() -> tuple[str, str]:
    folders = sysconfig.get_path("stdlib"), sys.base_prefix
    texts = [_read(path) for folder in folders if (path := Path(folder, "LICENSE.txt")).exists()]
    return f"Python {sys.version.split()[0]}", "".join(texts[:1]) or "Licence: PSF-2.0"


def _packages(files: set[Path]) -> Iterator[tuple[str, str]]:
    by_name = {package.name.lower(): package for package in distributions()}
    for name, package in sorted(by_name.items()):
        own = [Path(file.locate()).resolve() for file in package.files or ()]
        if name != "woodshed" and not files.isdisjoint(own):
            texts = [_read(path) for path in own if _is_licence(path)]
            yield f"{package.name} {package.version}", "\n\n".join([_terms(package), *texts])


def _is_licence(path: Path) -> bool:
    named = _LICENCE_FILE.search(path.name) or path.parent.name == "licenses"
    return bool(named) and path.suffix not in (".py", ".pyc", ".pyi") and path.is_file()


def _terms(package: Distribution) -> str:
    fields = ("License-Expression", "License", "Classifier", "Home-page", "Project-URL")
    return "\n".join(
        f"{field}: {value}"
        for field in fields
        for value in package.metadata.get_all(field) or ()
        if field != "Classifier" or value.startswith("License")
    )


def _debian_packages(files: set[Path]) -> Iterator[tuple[str, str]]:
    """Name the system's libraries. Only Debian and its kin can be asked for their terms."""
    libraries = (path for path in files if re.match(r"(/usr)?/lib.*/lib[^/]*\.so", str(path)))
    for library in sorted(path for path in libraries if "-packages" not in str(path)):
        owner = ""
        if shutil.which("dpkg-query"):
            query = ["dpkg-query", "--search", f"*/{library.name}"]
            owner = subprocess.run(query, capture_output=True, text=True).stdout.split(":")[0]
        terms = Path("/usr/share/doc", owner, "copyright")
        yield library.name, _read(terms) if terms.exists() else "See the package that it came from."


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
