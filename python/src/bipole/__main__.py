"""The bipole command."""
import os
import signal
import subprocess
import sys

from ._worker import PROGRAM


def main() -> None:
    if sys.platform == "win32":  # There exec would return to the shell at once.
        signal.signal(signal.SIGINT, lambda *_: None)  # The program hears Ctrl-C too, and ends in its own time.
        sys.exit(subprocess.call([PROGRAM, *sys.argv[1:]]))
    else:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
        os.execv(PROGRAM, [PROGRAM, *sys.argv[1:]])


if __name__ == "__main__":
    main()
