"""BLAS runs on one thread inside the package, and as the caller left it outside."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import brinelib
from brinelib.core import threads
from brinelib.core.threads import one_blas_thread
from brinelib.models.pitzer import kernel, speciation
from tools.benchmarks.brines import SEAWATER, random_brines

CALLERS = 3  # Neither 1 nor any machine's likely default.
pytestmark = pytest.mark.skipif(
    not ThreadpoolController().select(threading_layer="pthreads").lib_controllers,
    reason="these tests need a BLAS with one setting for the whole process",
)


def setting():
    (count,) = {library.num_threads for library in threads._blas().lib_controllers}
    return count


def set_for_good(count):
    """As a variable in the environment would: from a thread that keeps no hold on the setting."""
    setter = threading.Thread(target=threadpool_limits, args=(count, "blas"))
    setter.start()
    setter.join()


@pytest.fixture(autouse=True)
def callers_setting_survives():
    before = setting()
    set_for_good(CALLERS)
    yield
    after = setting()
    set_for_good(before)
    assert after == CALLERS


def test_blocks_nest():
    with one_blas_thread():
        with one_blas_thread():
            assert setting() == 1
        assert setting() == 1


@pytest.mark.parametrize("error", [ValueError, KeyboardInterrupt])
def test_an_exception_passes_through(error):
    with pytest.raises(error), one_blas_thread():
        raise error


def test_the_callers_own_block_is_kept():
    with threadpool_limits(2, "blas"):
        brinelib.activity(random_brines(3))
        assert setting() == 2


@pytest.mark.parametrize("leaving", [(0, 1), (1, 0)])
def test_two_threads_may_leave_in_either_order(leaving):
    blocks = [one_blas_thread(), one_blas_thread()]
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        workers = [first, second]
        for worker, block in zip(workers, blocks, strict=True):
            worker.submit(block.__enter__).result()
            assert setting() == 1
        for i in leaving:
            workers[i].submit(blocks[i].__exit__, None, None, None).result()
        with one_blas_thread():  # Neither thread has kept a hold on the setting.
            assert setting() == 1


def test_many_threads_get_the_same_answer():
    brines = random_brines(20)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(brinelib.activity, [brines] * 100))
    alone = brinelib.activity(brines).water_activity
    np.testing.assert_allclose([r.water_activity for r in results], [alone] * 100, rtol=1e-12)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this platform does not fork")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_child_forked_while_the_lock_is_held_can_compute():
    with threads._CHANGING:  # As another thread holds it, on its way into a product.
        child = os.fork()
        if not child:
            status = 1
            try:  # A held lock is reported, and never waited for.
                if not threads._CHANGING.locked():
                    status = int(brinelib.activity(random_brines(3)).water_activity.max() > 1)
            finally:
                os._exit(status)
    assert os.waitpid(child, 0)[1] == 0


def test_one_brine_does_not_pay_for_a_limit(monkeypatch):
    brinelib.activity(SEAWATER)  # The first call makes a table.
    with monkeypatch.context() as patch:
        patch.setattr(threads, "_blas", None)
        assert brinelib.activity(SEAWATER).water_activity < 1


@pytest.mark.parametrize(
    ("module", "name", "call"),
    [
        (kernel, "_multiply", lambda: brinelib.activity(random_brines(3))),
        (np, "tensordot", lambda: brinelib.models.minerals.log_k("halite", [10, 20])),
        (speciation, "_sweep", lambda: brinelib.speciate(SEAWATER, ph=[7, 8], dic_mol_kgw=0.002)),
        (np.linalg, "solve", lambda: brinelib.evaporate(SEAWATER, max_concentration_factor=5)),
    ],
)
def test_products_run_on_one_thread(monkeypatch, module, name, call):
    seen, original = set(), getattr(module, name)

    def watched(*arguments, **options):
        seen.add(setting())
        return original(*arguments, **options)

    monkeypatch.setattr(module, name, watched)
    call()
    assert seen == {1}
