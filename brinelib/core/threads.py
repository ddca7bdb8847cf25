"""Keeping NumPy's matrix library, BLAS, to one thread while we use it.

Our products are small and many. BLAS would share each among all the cores, whose threads then
spend longer waiting than working, above all when other people are using the machine.
"""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from threading import Lock

import numpy  # noqa: F401 (it loads the library that `_blas` looks for)
from threadpoolctl import ThreadpoolController

_CHANGING = Lock()


def _renew_lock() -> None:
    """A forked process inherits the lock as it stood, but not the thread that would release it."""
    global _CHANGING
    _CHANGING = Lock()


if hasattr(os, "register_at_fork"):  # Windows does not fork.
    os.register_at_fork(after_in_child=_renew_lock)


@cache
def _blas() -> ThreadpoolController:
    """Finding the library takes milliseconds, so it is done once."""
    return ThreadpoolController().select(user_api="blas")


def one_blas_thread(brines: int | None = None) -> AbstractContextManager[None]:
    """Run a ``with`` block on one thread, and then put the caller's setting back.

    If `brines` is 1, nothing is done: BLAS does not share out so little work.
    """
    return nullcontext() if brines == 1 else _limited()


@contextmanager
def _limited() -> Iterator[None]:
    # The setting may be shared by the whole process. A block that finds it at 1 leaves it alone,
    # or it could put that 1 back after another thread's block had restored the caller's setting.
    limit = ExitStack()
    try:
        with _CHANGING:
            if any((library.num_threads or 1) > 1 for library in _blas().lib_controllers):
                limit.enter_context(_blas().limit(limits=1))
        yield
    finally:
        with _CHANGING:
            limit.close()
