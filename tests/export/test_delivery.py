import ast
import os
import shlex
import shutil
from dataclasses import replace

import pytest
from export.support import LANGUAGES, assert_clean, load, needs

import symoptics as so
from symoptics._cli.main import run
from symoptics._export.cases import limiting_cases
from symoptics._export.exporter import export
from symoptics._export.limit.form_kernel import limiting_subject
from symoptics._export.toolchains import TOOLCHAINS

QUICK = ["export", "exponential", "--limit", "bulk"]


def form():
    return so.derive("exponential").limit("bulk")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_the_command_in_the_header_makes_the_same_bytes(tmp_path, capsys):
    done = form().export("python", tmp_path / "a" / "new")
    (command,) = (line for line in done.files[-1].read_text().splitlines() if "symoptics export" in line)
    assert run([*shlex.split(command)[1:], "-o", str(tmp_path / "b")]) == 0
    assert contents(tmp_path / "a" / "new") == contents(tmp_path / "b")
    printed = capsys.readouterr()
    assert printed.out.split() == [str(tmp_path / "b" / file.name) for file in done.files]
    assert "verified" in printed.err


@pytest.mark.parametrize("language", ["c", "fortran", "matlab"])
def test_without_a_toolchain_nothing_is_called_verified(language, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert run([*QUICK, "--language", language, "-o", str(tmp_path)]) == 0
    message, files = capsys.readouterr().err, contents(tmp_path)
    assert "not run" in message
    assert b"not run" in files[f"exponential_bulk_{language}_report.txt"]
    assert not any(b"verified" in text for text in (message.encode(), *files.values()))


@pytest.mark.parametrize(
    ("script", "cause"), [("echo 'error: no' >&2; exit 1", "error: no"), ("exit 0", "did not report on every case")]
)
def test_a_toolchain_that_fails_or_says_nothing_gives_status_1(script, cause, tmp_path, monkeypatch, capsys):
    (tmp_path / "octave-cli").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "octave-cli").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert run([*QUICK, "--language", "matlab", "-o", str(tmp_path / "out")]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("file", ["f.py", "f_test.py", "f_python_report.txt"])
def test_a_foreign_file_is_kept(file, tmp_path):
    (tmp_path / file).write_bytes(b"mine \xff")
    with pytest.raises(so.SymopticsError, match="not written by symoptics"):
        form().export("python", tmp_path, name="f")
    assert contents(tmp_path) == {file: b"mine \xff"}


def test_its_own_files_are_replaced_until_they_are_edited(tmp_path):
    source = form().export("python", tmp_path).files[0]
    first = contents(tmp_path)
    source.write_bytes(source.read_bytes().replace(b"\n", b"\r\n"))
    form().export("python", tmp_path)
    source.write_text(source.read_text() + "mine = 1\n")
    with pytest.raises(so.SymopticsError, match="edited"):
        form().export("python", tmp_path)
    assert "mine" in source.read_text()
    form().export("python", tmp_path, force=True)
    assert contents(tmp_path) == first


@pytest.mark.parametrize(
    ("language", "name"),
    [
        *(("c", name) for name in ("", "2f", "my-f", "../f", "f\n", "é", "_f", "f" * 49, "double", "exp", "main")),
        *(("python", name) for name in ("lambda", "numpy", "random")),
        *(("fortran", name) for name in ("Sin", "SIGMA", "gamma")),
        *(("matlab", name) for name in ("end", "zeros")),
    ],
)
def test_an_illegal_name_is_refused(language, name, tmp_path, capsys):
    assert run(["export", "exponential", "--language", language, "--name", name, "-o", str(tmp_path)]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert not contents(tmp_path)


def test_other_bad_requests_are_refused(tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "f.py").mkdir()
    for language, folder, cause in [
        ("fortan", tmp_path, "did you mean 'fortran'"),
        ("c", None, "must be a path"),
        ("c", tmp_path / "file" / "inner", "not a folder"),
        ("python", tmp_path, "not a file"),
    ]:
        with pytest.raises(so.SymopticsError, match=cause):
            form().export(language, folder, name="f", force=True)
    assert run(["export", "exponential", "--language", "c", "--terms", "2", "-o", str(tmp_path)]) == 2


@pytest.mark.parametrize("language", LANGUAGES)
def test_text_stays_in_the_comments(language, tmp_path):
    text = 'u */ """ $name ${x} \\N{ é %{ ??/ \nstop 1 \\\n' + "u*" * 200
    subject = replace(limiting_subject(form()._expansion), shape=text, command=(text,))
    done = export(subject, lambda: limiting_cases(form()._expansion, False)[:1], language, "f", tmp_path, False)
    assert_clean(done)
    if language == "python":
        assert '""" $name ${x}' in ast.get_docstring(ast.parse(done.files[0].read_text()))
        assert callable(load(done.files[0]))


def fake(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


@needs("c")
def test_the_compiler_in_cc_comes_first_and_may_add_exe_to_the_program(tmp_path, monkeypatch):
    script = f'[ "$2" = --version ] && echo "own $1" && exit\n{shutil.which("cc")} "$@" && mv f_test f_test.exe'
    monkeypatch.setenv("CC", f"'{fake(tmp_path, 'my cc', script)}' -O0")
    assert "verified against mpmath with own -O0:" in str(form().export("c", tmp_path, name="f"))


@pytest.mark.parametrize("language", [pytest.param(language, marks=needs(language)) for language in ("c", "fortran")])
def test_a_broken_compiler_gives_way_to_the_next_and_is_reported(language, tmp_path, monkeypatch):
    monkeypatch.setenv(TOOLCHAINS[language].variable, fake(tmp_path, "old", "echo 'error: no licence' >&2; exit 1"))
    done = form().export(language, tmp_path)
    assert done.verified
    assert "no licence" in str(done) and "no licence" in done.files[-1].read_text()


@needs("matlab")
def test_matlab_is_used_where_it_is_installed(tmp_path, monkeypatch):
    fake(tmp_path, "matlab", '[ "$1" = -batch ] && exec octave-cli --quiet --norc --no-history --eval "$2"')
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    assert "with MATLAB:" in str(form().export("matlab", tmp_path))
