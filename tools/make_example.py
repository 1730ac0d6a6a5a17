"""Remakes examples/install: `python -m tools.make_example`."""

import shutil

from tests.builders.install import example_install
from tests.support import EXAMPLE, write_files

if __name__ == "__main__":
    shutil.rmtree(EXAMPLE, ignore_errors=True)
    write_files(EXAMPLE, example_install())
