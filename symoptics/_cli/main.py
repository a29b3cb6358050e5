"""The `symoptics` command: it finds the subcommands, and turns errors and warnings into single lines."""

import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from symoptics._base.errors import SymopticsError, SymopticsWarning, VerificationError, unknown
from symoptics._base.version import __version__
from symoptics._cli.narrow_encoding import spelling_out

COMMANDS = (
    "derive",
    "limit",
    "validity",
    "evaluate",
    "fields",
    "verify",
    "export",
    "spectrum",
    "invert",
    "fit",
    "paper",
)
_INTERRUPTED, _BROKEN_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE


class _Commands(click.Group):
    """Each subcommand is `command` in the module of its name, which imports the engine only when it runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        return import_module(f"symoptics._cli.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="symoptics")
def cli() -> None:
    """Derive, typeset and evaluate the optical coefficients of photoexcited depth profiles.

    PROFILE is exponential, saturable, tpa, combined, epstein, uniform (for a film), general, a formula in x
    (depth) or u = exp(-x), or a file with a table.
    """


def _say(kind: str, message: object) -> None:
    click.echo(f"symoptics: {kind}: {' '.join(str(message).split())}", err=True)


def run(arguments: list[str] | None = None) -> int:
    """Run one command line and give its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", SymopticsWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:  # on Windows, Click would take the * of a formula for a pattern of file names
            return cli.main(arguments, prog_name="symoptics", standalone_mode=False, windows_expand_args=False) or 0
        except click.exceptions.NoArgsIsHelpError as help_page:
            help_page.show()
            return 2
        except click.ClickException as error:
            _say("error", error.format_message())
            return 2
        except SymopticsError as error:
            _say("error", error)
            return 1 if isinstance(error, VerificationError) else 2
        except (click.Abort, KeyboardInterrupt):
            return _INTERRUPTED


def main() -> NoReturn:
    sys.stdout, sys.stderr = spelling_out(sys.stdout), spelling_out(sys.stderr)
    try:
        status = run()
        sys.stdout.flush()
    except OSError as error:
        closed = isinstance(error, BrokenPipeError)
        if not closed:
            _say("error", f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try again as it exits
        status = _BROKEN_PIPE if closed else 2
    sys.exit(status)
