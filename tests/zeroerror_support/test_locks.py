import errno
import os
import sys
from types import SimpleNamespace

import pytest

import zeroerror as ze
from zeroerror_support import outputs


@pytest.fixture
def windows(monkeypatch):
    """A stand-in for msvcrt, which locks bytes from the file's position. Gives the locks held."""
    held = set()

    def locking(descriptor, mode, size):
        assert mode == "do not wait"
        region = os.fstat(descriptor).st_ino, os.lseek(descriptor, 0, os.SEEK_CUR), size
        if region in held:
            raise OSError(errno.EACCES, "Permission denied")
        held.add(region)

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="do not wait")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(outputs, "sys", SimpleNamespace(platform="win32"))
    return held


def test_on_windows_a_second_sweep_is_refused(windows, tmp_path):
    def sweep(**more):
        return ze.sweep(["example2"], [3], out=tmp_path / "rates.csv", workers=1, **more)

    def meanwhile(done, total):
        with pytest.raises(ze.ZeroErrorError, match="another sweep is writing"):
            sweep()

    assert sweep(progress=meanwhile).rows == ze.read_sweep(tmp_path / "rates.csv")
    [(_, locked_from, _)] = windows
    assert locked_from > (tmp_path / "rates.csv").stat().st_size  # so that readers are not shut out


def test_a_file_system_without_locks_can_still_be_written(monkeypatch, tmp_path):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with (tmp_path / "rates.csv").open("ab") as file:
        assert outputs.lock(file)
