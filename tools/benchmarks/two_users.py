"""Two processes at once, as when a class shares a machine. As a program, this is one of them."""

import os
import subprocess
import sys
import time
import warnings

import brinelib
from tools.benchmarks.brines import random_waters

THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS")


def users_environment() -> dict[str, str]:
    """This process's environment, less any limit on threads."""
    return {name: value for name, value in os.environ.items() if name not in THREAD_VARIABLES}


def pair_seconds(one_thread: bool) -> float:
    """Time by the clock for the slower of two processes that start their work together."""
    environment = users_environment() | dict.fromkeys(THREAD_VARIABLES if one_thread else (), "1")
    command = [sys.executable, "-m", "tools.benchmarks.two_users"]
    pipe = subprocess.PIPE
    pair = [subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment) for _ in range(2)]
    for user in pair:
        assert user.stdout
        user.stdout.readline()
    for user in pair:
        assert user.stdin
        user.stdin.write(b"go\n")
        user.stdin.flush()
    return max(float(user.communicate()[0]) for user in pair)


if __name__ == "__main__":
    warnings.simplefilter("ignore", brinelib.RangeWarning)
    waters = random_waters(20_000)
    brinelib.scale_limits(waters.head(10), units="mol/kgw")  # Loads all that is needed.
    print("ready", flush=True)
    input()
    start = time.perf_counter()
    brinelib.analyze(waters, units="mol/kgw")
    brinelib.scale_limits(waters.head(2_000), units="mol/kgw")
    print(time.perf_counter() - start)
