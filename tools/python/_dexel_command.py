"""The `dexel` command of a wheel. It stands outside the package, so as not to wait for NumPy."""

import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(os.path.abspath(__file__)), "dexel", "dexel")
    os.environ.setdefault("DEXEL_PYTHON", sys.executable)
    # Python ignores this signal, and a new program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(program, ["dexel", *sys.argv[1:]])
