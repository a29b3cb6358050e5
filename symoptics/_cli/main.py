"""The `symoptics` command: it finds the subcommands, and turns errors and warnings into single lines."""

import os
import sys
import warnings
from importlib import import_module
from typing import NoReturn

import click

from symoptics._base.errors import SymopticsError, SymopticsWarning, VerificationError, unknown
from symoptics._base.version import __version__

COMMANDS = ("derive", "limit", "validity", "evaluate", "verify", "export", "invert", "fit", "paper")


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

    PROFILE is exponential, saturable, tpa, combined, epstein, or a formula in x (depth) or u = exp(-x).
    """


def _say(kind: str, message: object) -> None:
    click.echo(f"symoptics: {kind}: {' '.join(str(message).split())}", err=True)


def run(arguments: list[str] | None = None) -> int:
    """Run one command line and give its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", SymopticsWarning)
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            return cli.main(arguments, prog_name="symoptics", standalone_mode=False) or 0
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
            return 130


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # Greek letters must not crash an ASCII terminal
    try:
        status = run()
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    sys.exit(status)
