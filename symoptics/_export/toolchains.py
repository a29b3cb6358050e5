"""Builds and runs a self-test with the language's own tools, in a folder that is thrown away."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

TIME_LIMIT = 600  # seconds for each command
_WITHOUT_NUMBA = (
    "import runpy, sys; sys.modules['numba'] = None; sys.path.insert(0, '.'); "
    "runpy.run_path(sys.argv[1], run_name='__main__')"
)


@dataclass(frozen=True)
class Toolchain:
    programs: tuple[str, ...]
    """The first that is installed is used."""
    commands: tuple[str, ...]
    """With {program} and {name}. The last one runs the self-test."""

    def found(self) -> str | None:
        return next(filter(shutil.which, self.programs), None)

    def shown(self, name: str, program: str | None = None) -> list[str]:
        return [command.format(program=program or self.programs[0], name=name) for command in self.commands]

    def arguments(self, name: str, program: str) -> list[list[str]]:
        return [command.split() for command in self.shown(name, program)]


class _Interpreter(Toolchain):
    """This very Python, with Numba hidden: compiling would take longer than all the rest of an export."""

    def found(self) -> str | None:
        return self.programs[0] if sys.executable else None

    def arguments(self, name: str, program: str) -> list[list[str]]:
        return [[sys.executable, "-B", "-W", "error", "-c", _WITHOUT_NUMBA, f"{name}_test.py"]]


TOOLCHAINS = {
    "python": _Interpreter(("python",), ("{program} {name}_test.py",)),
    "c": Toolchain(
        ("gcc", "clang", "cc"),
        ("{program} -std=c99 -O2 -Wall -Wextra -pedantic {name}.c {name}_test.c -lm -o {name}_test", "./{name}_test"),
    ),
    "fortran": Toolchain(
        ("gfortran",),
        ("{program} -std=f2008 -O2 -Wall -Wextra {name}.f90 {name}_test.f90 -o {name}_test", "./{name}_test"),
    ),
    "matlab": Toolchain(("octave-cli", "octave"), ("{program} --quiet --norc --no-history --eval {name}_test",)),
}


@dataclass(frozen=True)
class Run:
    version: str
    commands: list[str]
    output: str
    """What the self-test printed."""
    warnings: str
    """What the compiler said."""
    fault: str | None
    """Why a command failed."""


def run_self_test(toolchain: Toolchain, name: str, files: Mapping[str, str]) -> Run | None:
    """None if the toolchain is not installed."""
    program = toolchain.found()
    if program is None:
        return None
    commands, shown = toolchain.arguments(name, program), toolchain.shown(name, program)
    with tempfile.TemporaryDirectory(prefix="symoptics-") as folder:
        for file, text in files.items():
            Path(folder, file).write_text(text, encoding="ascii")
        version = _first_line(_run([commands[0][0], "--version"], folder).stdout) or program
        output, warnings, fault = "", "", None
        for command, words in zip(commands, shown, strict=True):
            done = _run(command, folder)
            if command is commands[-1]:
                output = done.stdout
            else:
                warnings += done.stderr
            if done.returncode:
                errors = "\n".join(line for line in done.stderr.splitlines() if "error" in line.lower())
                fault = (
                    f"{words.split()[0]} failed: {_first_line(errors or done.stderr) or f'status {done.returncode}'}"
                )
                break
    return Run(version, shown, output, warnings, fault)


def _run(command: list[str], folder: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIME_LIMIT,
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"it did not finish in {TIME_LIMIT} s")
    except OSError as error:
        return subprocess.CompletedProcess(command, 1, "", str(error.strerror))


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0][:200]
