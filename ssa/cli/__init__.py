"""The `ssa` command."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib import import_module
from pathlib import Path

from ssa.cli.parser import build_parser
from ssa.errors import InputError, explanation
from ssa.messages import shown
from ssa.stops import accepting


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # the gene table is UTF-8 in any locale
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        with shown(), accepting(getattr(arguments, "accept", ())), _output_placed(arguments):
            # A command's module loads only when it runs, which keeps --help quick.
            status = import_module(f"ssa.cli.{arguments.command}").main(arguments)
        sys.stdout.flush()
    except (InputError, MemoryError) as error:
        print(f"error: {explanation(error)}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # as in `ssa ... | head`
        _abandon_stdout()
        return 141
    except OSError as error:
        if error.filename is None:
            _abandon_stdout()
        print(
            f"error: {error.filename or 'the output is incomplete'}: {error.strerror or error}. "
            "Check the path, its permissions and the free space, then run again.",
            file=sys.stderr,
        )
        return 2
    except KeyboardInterrupt:
        return 130
    return status or 0


def _abandon_stdout() -> None:
    """Discard what is left to print, or Python would try the failed write again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _output_placed(arguments: Namespace) -> Iterator[None]:
    """Write through an -o that is a link, a pipe or a device, which a rename would replace."""
    output = getattr(arguments, "output", None)
    if output in ("-", "/dev/stdout"):
        arguments.output = None
    elif output is not None and Path(output).is_dir():
        raise InputError(f"-o '{output}' is a folder. Name a file.")
    elif output and (Path(output).is_fifo() or Path(output).is_char_device()):
        arguments.output = None
        with Path(output).open("w", encoding="utf-8") as stream, redirect_stdout(stream):
            yield
        return
    elif output and Path(output).is_symlink():
        arguments.output = os.path.realpath(output)
    yield
