"""Builds and runs a self-test with the language's own tools, in a folder that is thrown away."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from symoptics._base.errors import InputError

TIME_LIMIT = 600  # seconds for each command; Octave needs a minute for a shape that is not rational
_LONGEST_MESSAGE = 200  # characters that are quoted from a tool
_WITHOUT_NUMBA = (
    "import runpy, sys; sys.modules['numba'] = None; sys.path.insert(0, '.'); "
    "runpy.run_path(sys.argv[1], run_name='__main__')"
)


@dataclass(frozen=True)
class Toolchain:
    programs: tuple[str, ...]
    """In the order in which they are tried."""
    options: Mapping[str, str]
    """With {name}. The first whose key is found in the program's version is used."""
    variable: str = ""
    """Of the environment. It may name a compiler, which is tried first."""

    def installed(self) -> list[list[str]]:
        """Each as the start of a command. The user's own is listed even if it is missing, so that it is reported."""
        chosen = _words(os.environ.get(self.variable, ""))
        found = [[program] for program in self.programs if shutil.which(program) and [program] != chosen]
        return [chosen, *found] if chosen else found

    def commands(self, name: str, program: list[str], version: str) -> list[list[str]]:
        """The last one runs the self-test."""
        options = next(text for pattern, text in self.options.items() if re.search(pattern, version))
        first = [*program, *options.format(name=name).split()]
        return [first, [f"./{name}_test"]] if self.variable else [first]

    def example(self, name: str) -> list[str]:
        """The commands for the usual program, whatever is installed."""
        return [*map(" ".join, self.commands(name, [self.programs[0]], self.programs[0]))]


class _ThisPython(Toolchain):
    def installed(self) -> list[list[str]]:
        return [["python"]] if sys.executable else []


_C = "-std=c99 -O2 {name}.c {name}_test.c -lm -o {name}_test"
_FORTRAN = "-O2 {name}.f90 {name}_test.f90 -o {name}_test"
TOOLCHAINS = {
    "python": _ThisPython(("python",), {"": "{name}_test.py"}),
    # Intel's compilers leave IEEE arithmetic unless they are told not to.
    "c": Toolchain(
        ("gcc", "clang", "cc", "icx"), {"Intel": f"-fp-model=precise {_C}", "": f"-Wall -Wextra -pedantic {_C}"}, "CC"
    ),
    "fortran": Toolchain(
        ("gfortran", "flang", "flang-new", "ifx"),
        {
            "GNU Fortran|^gfortran": f"-std=f2008 -Wall -Wextra {_FORTRAN}",
            "IFX|IFORT": f"-fp-model=precise {_FORTRAN}",
            "": _FORTRAN,
        },
        "FC",
    ),
    "matlab": Toolchain(
        ("matlab", "octave-cli", "octave"),
        {"(?i)^matlab": "-batch {name}_test", "": "--quiet --norc --no-history --eval {name}_test"},
    ),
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


def runs(toolchain: Toolchain, name: str, files: Mapping[str, str]) -> Iterator[Run]:
    """The self-test with each installed program in turn, for as long as the caller asks."""
    for program in toolchain.installed():
        try:
            with tempfile.TemporaryDirectory(prefix="symoptics-", ignore_cleanup_errors=True) as folder:
                for file, text in files.items():
                    Path(folder, file).write_text(text, encoding="ascii")
                run = _self_test(toolchain, name, program, folder)
        except OSError as error:
            raise InputError(f"cannot check the export in a temporary folder: {error.strerror}") from None
        yield run


def _self_test(toolchain: Toolchain, name: str, program: list[str], folder: str) -> Run:
    # MATLAB has no --version, and would open its desktop.
    version = "MATLAB" if program == ["matlab"] else _first_line(_run([*program, "--version"], folder).stdout)
    commands = toolchain.commands(name, program, version)
    output, warnings, fault = "", "", None
    for command in commands:
        done = _run(command, folder)
        if command is commands[-1]:
            output = done.stdout
        else:
            warnings += done.stderr
        if done.returncode:
            errors = "\n".join(line for line in done.stderr.splitlines() if "error" in line.lower())
            fault = f"{command[0]} failed: {_first_line(errors or done.stderr) or f'status {done.returncode}'}"
            break
    return Run(version or program[0], [*map(shlex.join, commands)], output, warnings, fault)


def _located(command: list[str], folder: str) -> list[str]:
    """With the full path of its program: Windows does not look for one in the folder where it is to run."""
    program, *options = command
    if program == "python":  # Numba is hidden, since compiling would take longer than all the rest of an export
        return [sys.executable, *(["-B", "-W", "error", "-c", _WITHOUT_NUMBA] * (options != ["--version"])), *options]
    if not options:  # the self-test, to whose name a compiler on Windows adds .exe
        built = Path(folder, program)
        return [str(next((path for path in (built, built.with_suffix(".exe")) if path.exists()), built))]
    found = shutil.which(program)
    return [str(Path(found).absolute()) if found else program, *options]


def _run(command: list[str], folder: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            _located(command, folder),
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


def _words(text: str) -> list[str]:
    """A path, which may hold spaces, or a command such as `ccache gcc -m64`."""
    if text and shutil.which(text):
        return [text]
    try:
        return [word.strip('"') for word in shlex.split(text, posix=os.name != "nt")]
    except ValueError:
        return [text]


def _first_line(text: str) -> str:
    return text.strip().partition("\n")[0][:_LONGEST_MESSAGE]
