"""The `tmf` command."""

import io
import os
import signal
import sys
from collections.abc import Sequence

from tmf.cli.arguments import BAD_INPUT, FAILED, INTERRUPTED, parser
from tmf.errors import InputError, SolveError


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks Δ
    options = parser().parse_args(arguments)
    try:
        from tmf.cli.commands import carry_out

        return carry_out(options)
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except MemoryError:
        print("Error: there is not enough memory. Use a coarser mesh, or fewer --workers.", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        print("Interrupted. Finished cases are kept: run the same command to go on.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
