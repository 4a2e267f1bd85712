"""The `robustbw` command. Each module here adds its own subcommands."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from robustbw import __version__

__all__ = ["main"]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Bad input gives one line, not a traceback."""
    try:
        _run(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError, ImportError) as error:
        return _fail(" ".join(str(error).splitlines()))
    except MemoryError:
        return _fail("there is not enough memory; use a shorter file or a smaller problem")
    except KeyboardInterrupt:
        return 130
    return 0


def _run(arguments: Sequence[str] | None) -> None:
    # Imported here, so that Ctrl-C is quiet while they load. Their optional packages load later.
    from robustbw.cli import handouts, mark, planning, reproduce, tournament

    parser = _Parser(prog="robustbw", description="Reserve bandwidth under uncertain demand.")
    parser.add_argument("--version", action="version", version=f"robustbw {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, about: str, run: object, epilog: str | None = None) -> _Parser:
        command = commands.add_parser(name, help=about, description=about, epilog=epilog)
        command.set_defaults(run=run)
        return command

    for module in (planning, reproduce, handouts, mark, tournament):
        module.add_commands(add)
    options = parser.parse_args(arguments)
    options.run(options)
    if sys.stdout is not None:
        sys.stdout.flush()


def _fail(message: str) -> int:
    print(f"robustbw: {message}", file=sys.stderr)
    return 1
