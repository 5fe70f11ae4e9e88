"""``python -m benchmarks [NAME]...`` runs those modules; by default all but ``limits``."""

import compileall
import subprocess
import sys
from importlib import import_module

from merit_db.support.startup import use_one_blas_thread

# pip compiles what it installs; a checkout may not have been compiled yet.
for package in ("merit_db", "cli", "gui"):
    compileall.compile_dir(package, quiet=1)

SEARCHES = ("searches", "dropout", "looks", "accrual", "usual_trials", "budget", "ranking")

names = sys.argv[1:] or ["commands", "window", "trial_files", "workbooks", *SEARCHES]
if len(names) > 1:
    # Each has a process of its own: a child's peak memory starts from its parent's.
    for name in names:
        subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
else:
    if names[0] in SEARCHES:  # as in the programs; the baselines of the others keep their defaults
        use_one_blas_thread()
    import_module(f"benchmarks.{names[0]}").main()
