"""The program's first moments. Nothing slow is imported until Ctrl-C can be answered."""

import sys

from merit_db.support.startup import collect_garbage_seldom, use_one_blas_thread


def main() -> None:
    try:
        use_one_blas_thread()
        collect_garbage_seldom()
        from .main import main as run

        run()
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(130)
