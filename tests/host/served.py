"""A virtual board in a process of its own, which outlives its hosts as a real one does."""

import subprocess
import sys
from contextlib import contextmanager

from tests.compiler import skip_without_compiler


@contextmanager
def served_board(*options):
    """Gives its port."""
    skip_without_compiler()
    command = [sys.executable, "-m", "ledgen", "sim", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            yield server.stdout.readline().strip()
        finally:
            server.terminate()
