import hashlib
import io
import tarfile
from dataclasses import replace

import pytest

from tutor_app.errors import WoodshedError
from tutor_app.models.locations import FOLDER_VARIABLE
from tutor_app.models.sound_banks import GENERAL_BANK, fetch_bank, find_bank


@pytest.fixture
def package(tmp_path, monkeypatch):
    """A Debian package on disk, whose first address fails."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "[models]"))
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:xz", preset=0) as archive:
        for name in ("./usr/share/sounds/sf3/Bank.sf3", "./usr/share/doc/bank/copyright"):
            (member := tarfile.TarInfo(name)).size = 5
            archive.addfile(member, io.BytesIO(name[-5:].encode()))
    deb = b"!<arch>\n%-48s%-10d`\n%s\n" % (b"data.tar.xz", packed.tell(), packed.getvalue())
    (tmp_path / "bank.deb").write_bytes(deb)
    addresses = tuple((tmp_path / name).as_uri() for name in ("gone.deb", "bank.deb"))
    return replace(GENERAL_BANK, addresses=addresses, sha256=hashlib.sha256(deb).hexdigest())


def test_a_fetched_bank_is_kept_with_its_licence_and_then_found(package):
    assert find_bank() is None
    path = fetch_bank(package=package)
    assert find_bank() == path.resolve() and path.read_bytes() == b"k.sf3"
    assert sorted(each.name for each in path.parent.iterdir())[1:] == ["Bank.sf3.LICENSE.txt"]


def test_other_content_is_not_kept(package):
    with pytest.raises(WoodshedError, match="not the file that Woodshed knows"):
        fetch_bank(package=replace(package, addresses=package.addresses[1:], sha256="0" * 64))
    assert find_bank() is None
