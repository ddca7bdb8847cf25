"""One large run in a process of its own: prints CPU seconds a row, and peak memory in MB."""

import statistics
import sys
import time
import warnings
from pathlib import Path

import pandas as pd

import brinelib
from tools.benchmarks.brines import random_brines


def peak_memory_mb() -> float:
    """The most memory that this process has held. Each system has its own way to tell."""
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    if sys.platform == "linux":
        # Here the peak that getrusage reports can be the parent's, from before this program began.
        status = Path("/proc/self/status").read_text(encoding="utf-8")
        return int(status.partition("VmHWM:")[2].split()[0]) * 1.024e-3
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore", brinelib.RangeWarning)
    function, rows = sys.argv[1], int(sys.argv[2])
    frame = pd.DataFrame(random_brines(rows))
    times = []
    for _ in range(5):
        start = time.process_time()
        if function == "activity":
            brinelib.activity(frame)
        else:
            brinelib.analyze(frame, units="mol/kgw")
        times.append(time.process_time() - start)
    print(statistics.median(times) / rows, peak_memory_mb())
