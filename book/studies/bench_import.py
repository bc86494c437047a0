"""Importing the library, against importing the three packages that it cannot do without."""

import compileall
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from _study import save
from _timing import comparison

BASELINE, OURS = "numpy, pandas, scipy.special", "hgmm_lite"
REPEATS = 30


def seconds(modules: str) -> float:
    """The processor time of the import, in a new interpreter."""
    clock = "time.process_time()"
    code = f"import time; start = {clock}; import {modules}; print({clock} - start)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


if __name__ == "__main__":
    # As pip does for the baseline's packages. Python itself may be set not to keep compiled code.
    compileall.compile_dir(Path(__file__).parents[2] / OURS, quiet=1)
    baseline, ours = np.min([(seconds(BASELINE), seconds(OURS)) for _ in range(REPEATS)], axis=0)
    save(pd.DataFrame([comparison("import hgmm_lite", baseline, ours)]), "bench_import")
