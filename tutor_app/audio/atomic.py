"""Writing a file so that it appears whole or not at all."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tutor_app.audio import file_sharing
from tutor_app.audio.file_sharing import retry_while_in_use
from tutor_app.audio.on_disk import replace_file
from tutor_app.errors import WoodshedError

PARTIAL_FILES = ".woodshed-*.part"
"""Matches what a killed process may leave behind."""


def cause(error: OSError) -> str:
    """Say why a file could not be used, to follow "because"."""
    if file_sharing.OPEN_FILES_ARE_LOCKED and isinstance(error, PermissionError):
        return "another program is using it, or permission was denied"
    causes = {
        errno.ENOSPC: "the disk is full",
        errno.EDQUOT: "your share of the disk is used up",
        errno.EFBIG: "the disk allows no bigger file",
        errno.ENOENT: "its folder does not exist",
        errno.EACCES: "permission was denied",
        errno.EROFS: "the disk is read-only",
        errno.ENOTDIR: "part of its path is a file",
        errno.EEXIST: "a file of that name is in the way",
        errno.EISDIR: "it is a folder",
    }
    return causes.get(error.errno or 0, f'the system said "{error.strerror or error}"')


def cannot_write(path: Path, error: OSError) -> WoodshedError:
    return WoodshedError(f"{path} could not be written, because {cause(error)}.")


def ensure_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a new, empty file, which takes the place of `path` if all goes well."""
    target = Path(os.path.realpath(path))
    partial = target.parent / PARTIAL_FILES.replace("*", secrets.token_hex(6))
    try:
        if target.exists() and not target.is_file():
            raise WoodshedError(f"{path} could not be written, because it is a folder or a device.")
        partial.touch(exist_ok=False)
        yield partial
        with retry_while_in_use(lambda: partial.open("rb+")) as file:
            os.fsync(file.fileno())
        replace_file(target, partial)
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):
            retry_while_in_use(partial.unlink)


def refuse_to_overwrite(output: Path, *inputs: Path) -> None:
    """Raise if `output` is one of the inputs, under any name."""
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                raise WoodshedError(f"The output {output} is an input too, so choose another name.")
