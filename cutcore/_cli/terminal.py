"""Messages for people, and the exit statuses."""

import os
import sys
from contextlib import suppress

import click

from .._formats.labels import printable

NO_PLAN = 1
BAD_INPUT = 2


class BadInput(click.ClickException):
    """Ends the command with a message and status 2."""

    exit_code = BAD_INPUT

    def __init__(self, message: object) -> None:
        super().__init__(printable(str(message)))


def remark(text: str) -> None:
    """A line on stderr. A closed stderr must not cost the plan."""
    with suppress(OSError):
        click.echo(printable(text), err=True)


def emit(text: str) -> None:
    """Text on stdout, whatever its encoding can carry. A reader that has left is no error."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit would flush again
        if not isinstance(error, BrokenPipeError):
            raise BadInput(f"cannot write to standard output: {error.strerror}") from None
