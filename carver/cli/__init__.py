"""The command line."""

import gc
import os
import signal
import sys

from carver.errors import UsageError, cause
from carver.memory import rare_collections, reuse_large_buffers

_INTERRUPTED = 130


def main() -> None:
    # numpy's maths library would start a thread for each core, which carver has no use for.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Leaving by an exception removes the temporary files, which the default action would not.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    reuse_large_buffers()
    with rare_collections():
        try:
            _run()
        finally:
            gc.freeze()  # or Python's last collection would walk all of numba and every sound


def _run() -> None:
    from carver.cli import arguments, terminal
    from carver.cli.commands import COMMANDS, application

    terminal.prepare_streams()
    try:
        given, is_bare = arguments.with_command(sys.argv[1:], COMMANDS)
        app = application(given[0] if given else "")
        app(given, prog_name="carver", windows_expand_args=False, obj={"is_bare": is_bare})
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except Exception as error:
        terminal.message(cause(error), "error")
        sys.exit(2 if isinstance(error, UsageError) else 1)
