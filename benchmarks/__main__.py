"""``python -m benchmarks [NAME]...`` runs those modules; by default all but ``limits``."""

import compileall
import sys
from importlib import import_module

from merit_db.support.startup import use_one_blas_thread

# pip compiles what it installs; a checkout may not have been compiled yet.
for package in ("merit_db", "cli", "gui"):
    compileall.compile_dir(package, quiet=1)

SEARCHES = ("searches", "dropout", "looks", "accrual", "usual_trials", "budget", "ranking")

for name in sys.argv[1:] or ("commands", "window", "trial_files", "workbooks", *SEARCHES):
    if name in SEARCHES:  # as in the programs; the baselines of the others keep their defaults
        use_one_blas_thread()
    import_module(f"benchmarks.{name}").main()
