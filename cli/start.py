"""The program's first moments. Nothing is imported until Ctrl-C can be answered."""

import sys


def main() -> None:
    try:
        from .main import main as run

        run()
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(130)
