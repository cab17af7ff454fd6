"""The `tmf` command."""

import gc
import io
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack

from tmf.cli.arguments import BAD_INPUT, FAILED, INTERRUPTED, SEARCHES, parser
from tmf.errors import InputError, SolveError
from tmf.machine import cores


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks Δ
    options = parser().parse_args(arguments)
    try:
        return _carry_out(options, is_program=arguments is None)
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


def _carry_out(options: Namespace, is_program: bool) -> int:
    """When tmf is the whole program, its helper processes start while it imports, on another core."""
    with ExitStack() as stack:
        if is_program:
            gc.set_threshold(200_000, 20, 20)  # imports make many objects, and free few
            sys.setswitchinterval(2e-4)  # a thread that leaves a kernel would wait 5 ms for the GIL
            stack.callback(gc.freeze)  # or the exit would walk through every object, several times
            if options.command in SEARCHES:
                from tmf.flows.server import begin_if_needed

                begin_if_needed()
            elif options.command == "run" and options.report and cores() > 1:
                from tmf.results.rendering import drawer_waiting

                stack.enter_context(drawer_waiting())
        from tmf.cli.commands import carry_out

        return carry_out(options)
