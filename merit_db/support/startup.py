"""What both programs do before anything else."""

import os


def use_one_blas_thread() -> None:
    """Our matrices are small: more threads only slow them, most of all on a busy machine."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
