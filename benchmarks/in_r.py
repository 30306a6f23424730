"""Running the peers that are R packages, on one thread."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
POLCA_FORMULA = 'as.formula(paste0("cbind(", toString(names(X)), ") ~ 1"))'


class Skipped(Exception):
    """A peer cannot run here, for the reason given."""


def in_r(package, code, X=None):
    """The last line that the code prints, and the table as the code left it."""
    if not shutil.which("Rscript"):
        raise Skipped("Rscript is not on PATH")
    code = f"if (!suppressMessages(require({package}))) quit(status = 3)\n{code}"
    with tempfile.TemporaryDirectory() as folder:
        script, table = Path(folder, "script.R"), Path(folder, "table.csv")
        script.write_text(code)
        if X is not None:
            X.add_prefix("q").to_csv(table, index=False)
        done = subprocess.run(
            ["Rscript", script, table], capture_output=True, text=True, env=os.environ | ONE_THREAD
        )
        if done.returncode:
            raise Skipped(f"R lacks {package}") if done.returncode == 3 else RuntimeError(done.stderr)
        return done.stdout.rpartition("\n")[2], pd.read_csv(table)
