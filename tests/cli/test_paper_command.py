"""`symoptics paper`: what it writes, and what it leaves alone."""

import csv
import re
import shutil

import pytest

from symoptics import SymopticsError
from symoptics._base.delivery import CHECKSUMS, deliver
from symoptics._cli.main import run
from symoptics._printing.pdf import compiled

FIGURES = ("figure_1", "figure_2", "figure_4", "figure_4_nonlinear")


def test_without_pdflatex_it_writes_a_document_that_compiles(tmp_path, capsys, monkeypatch):
    folder = tmp_path / "new folder" / "paper"
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")
        assert run(["paper", "-o", str(folder)]) == 0
    out, err = capsys.readouterr()
    assert "below 99" in out and "checking equations" in err and "pdflatex is not installed" in err
    for name in FIGURES:
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    rows = {row["preset"]: row for row in csv.DictReader((folder / "table_1.csv").read_text().splitlines())}
    assert (len(rows), rows["Au"]["abs_nu_printed"], rows["Au"]["differs"]) == (11, "1.15", "abs_nu abs_xi_0")
    assert re.search(r"\b26 +corrected", (folder / "audit.txt").read_text(encoding="utf-8"))

    source = (folder / "rederived.tex").read_text()
    assert source.isascii() and "[U+" not in source and source.count("Deep saturation") == 2
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed, so the document was not compiled")
    _, log = compiled(source, 2, {f"{name}.pdf": (folder / f"{name}.pdf").read_bytes() for name in FIGURES})
    assert "Overfull" not in log and "multiply defined" not in log


def test_a_foreign_file_stops_it_before_any_work(tmp_path, capsys):
    (tmp_path / "figure_1.png").write_text("mine")
    assert run(["paper", "-o", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert "figure_1.png" in line and "--force" in line
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"figure_1.png": "mine"}


def test_a_file_is_no_folder(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert run(["paper", "-o", str(tmp_path / "notes"), "--force"]) == 2
    assert "not a folder" in capsys.readouterr().err


def test_it_replaces_its_own_files_until_they_are_edited(tmp_path):
    deliver(tmp_path, {"a": b"1", "b": b"1"}, force=False)
    deliver(tmp_path, {"a": b"2", "b": b"2"}, force=False)
    (tmp_path / "b").write_text("edited")
    with pytest.raises(SymopticsError, match="has been edited"):
        deliver(tmp_path, {"a": b"3", "b": b"3"}, force=False)
    assert [(tmp_path / name).read_text() for name in "ab"] == ["2", "edited"]
    deliver(tmp_path, {"b": b"4"}, force=True)
    assert (tmp_path / "b").read_text() == "4"


@pytest.mark.parametrize("damage", ["", "[1]", "{"])
def test_a_damaged_list_of_checksums_protects_every_file(tmp_path, damage):
    deliver(tmp_path, {"a": b"1"}, force=False)
    (tmp_path / CHECKSUMS).write_text(damage)
    with pytest.raises(SymopticsError, match="not written by symoptics"):
        deliver(tmp_path, {"a": b"2"}, force=False)
