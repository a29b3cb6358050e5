import errno
import os
from pathlib import Path

import pytest

from symoptics import SymopticsError
from symoptics._base.delivery import deliver, sealed
from symoptics._base.files import write_atomically


@pytest.mark.skipif(not Path("/dev/fd").exists(), reason="streams have no names here")
def test_a_stream_that_leads_to_a_log_is_continued(tmp_path):
    with (tmp_path / "log").open("a") as log:
        print("earlier", file=log, flush=True)
        (tmp_path / "stdout").symlink_to(f"/dev/fd/{log.fileno()}")
        write_atomically(tmp_path / "stdout", "result\n")
        print("later", file=log)
    assert (tmp_path / "log").read_text() == "earlier\nresult\nlater\n"


def test_a_full_disk_leaves_the_old_set_whole(tmp_path, monkeypatch):
    def files(text):
        return {name: sealed(name + text, "#").encode() for name in "ab"}

    def write(path, data, real=Path.write_bytes):
        real(path, data)
        if data.startswith(b"b"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    deliver(tmp_path, files("old"), force=False)
    monkeypatch.setattr(Path, "write_bytes", write)
    with pytest.raises(SymopticsError, match=r"cannot write '.*b': No space left"):
        deliver(tmp_path, files("new"), force=False)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files("old")
