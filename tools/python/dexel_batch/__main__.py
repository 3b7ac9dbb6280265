"""Run by its path, so that the package need not be installed in the interpreter."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # An installation's folders are not ours to write in.
    sys.dont_write_bytecode, usual = True, sys.dont_write_bytecode
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from dexel_batch.command import main

    del sys.path[0]
    sys.dont_write_bytecode = usual
    sys.exit(main(sys.argv[1:]))
