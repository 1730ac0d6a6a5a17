import os
import sys

from tests.support import posix_only
from tools.windows import relay

# The straggler holds the output pipe, and lives until the test closes the FIFO.
LEAVES_A_STRAGGLER = """
import os, select, sys
fifo = os.open(sys.argv[1], os.O_RDONLY)
if not os.fork():
    select.select([fifo], [], [], 60)
    os._exit(0)
print("x" * 200_000)
sys.exit(3)
"""


@posix_only
def test_a_run_ends_with_its_command_though_a_straggler_holds_the_pipe(tmp_path, capfd):
    os.mkfifo(path := tmp_path / "fifo")
    reader = os.open(path, os.O_RDONLY | os.O_NONBLOCK)  # or opening it to write would block
    fifo = os.open(path, os.O_WRONLY)
    os.close(reader)
    try:
        assert relay([sys.executable, "-c", LEAVES_A_STRAGGLER, path], os.environ) == 3
        assert os.write(fifo, b".") == 1  # a broken pipe, had the straggler been waited for
    finally:
        os.close(fifo)
    assert capfd.readouterr().out == "x" * 200_000 + "\n"
