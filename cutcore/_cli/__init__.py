"""The `cutcore` command. `cutcore-client` shares its flags, live line and output."""

from .commands import main

__all__ = ["main"]
