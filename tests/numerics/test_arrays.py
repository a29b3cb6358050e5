"""Broadcasting, bad points, threads, and other processes."""

import _thread
import multiprocessing
import pickle
import signal
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask.array
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster

import symoptics as so
from symoptics._numerics.jit import threads

MEDIUM = {"kappa": 0.3, "eps": 6 + 2j, "deps": -3 + 9j}


@pytest.fixture
def saturable():
    """Compiled, since these tests compare calls of different sizes bit for bit."""
    derivation = so.derive("saturable")
    derivation._evaluator.compile()
    return derivation


def reflection(derivation, f_sat):
    return derivation.evaluate(**MEDIUM, f_sat=f_sat).r


def test_scalars_give_scalars(saturable):
    found = saturable.evaluate(kappa=1, eps=np.float32(2), deps=np.array(3), f_sat=4)
    assert isinstance(found.r, complex)
    assert isinstance(found.error, float)


@pytest.mark.parametrize("count", [0, 1, 5, 700, 9001])
def test_a_point_does_not_depend_on_its_neighbours(saturable, count):
    generator = np.random.default_rng(count)
    f_sat, kappa = 10 ** generator.uniform(-2, 5, (count, 1)), np.array([0.01, 0.5, 40.0])
    found = saturable.evaluate(**MEDIUM | {"kappa": kappa}, f_sat=f_sat)
    assert found.r.shape == found.error.shape == (count, 3)
    for row in range(0, count, 97):
        for column, value in enumerate(kappa):
            alone = saturable.evaluate(**MEDIUM | {"kappa": value}, f_sat=f_sat[row, 0])
            assert (found.Sigma[row, column], found.t_far[row, column]) == (alone.Sigma, alone.t_far)


def test_any_layout_of_an_array_gives_the_same(saturable):
    values = np.arange(1, 6001).reshape(60, 100)
    expected = reflection(saturable, values.astype(complex))
    for same in (
        values,
        values.tolist(),
        np.asfortranarray(values),
        values.astype(">f8"),
        np.repeat(values, 2, 1)[:, ::2],
    ):
        assert np.array_equal(reflection(saturable, same), expected)


@pytest.mark.parametrize(
    ("name", "bad", "cause"),
    [
        ("eps", np.nan, "NaN"),
        ("kappa", -1, "positive"),
        ("kappa", 1j, "real"),
        ("deps", 1e99, "1e60"),
        ("f_sat", -2, "pole"),
    ],
)
@pytest.mark.parametrize("count", [3, 5000])
def test_a_bad_point_is_nan_with_one_warning(saturable, name, bad, cause, count):
    inputs = MEDIUM | {"f_sat": 2}
    values = np.full(count, inputs[name], complex)
    values[-2] = bad
    with pytest.warns(so.SymopticsWarning, match=rf"1 of {count} points .* \[{count - 2}\].*{cause}") as caught:
        found = saturable.evaluate(**inputs | {name: values})
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert np.isnan([found.r[-2], found.error[-2]]).all()
    assert np.all(np.delete(found.r, -2) == saturable.evaluate(**inputs).r)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"n1": 1.5 + 0.1j}, "lossless"),
        ({"beta": 1}, "beta"),
        ({"kappa": 0, "eps": [1, 2]}, "kappa"),
        ({"eps": np.inf}, "finite"),
        ({"f_sat": -2, "eps": [1, 2]}, "f_sat = -2, the shape has a pole"),
        ({"f_sat": -1}, "pole"),
        ({"fsat": 1}, "did you mean 'f_sat'"),
        ({"eps": "4"}, "number"),
        ({"eps": [1, 2], "deps": [1, 2, 3]}, "broadcast"),
        ({"eps": np.ones((10**6, 1)), "deps": np.ones(10**6)}, "memory"),
    ],
)
def test_bad_input_names_its_cause(saturable, changes, cause):
    with pytest.raises(so.SymopticsError, match=cause):
        saturable.evaluate(**MEDIUM | {"f_sat": 2} | changes)


def test_memory_is_little_more_than_the_results(saturable):
    reflection(saturable, np.ones(5000))
    kappa, f_sat = np.linspace(0.01, 0.1, 1000), np.linspace(0, 1, 500)[:, None]
    tracemalloc.start()
    try:
        saturable.evaluate(**MEDIUM | {"kappa": kappa}, f_sat=f_sat)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 1 <= peak / (88 * 500_000) < 1.15


def test_an_interrupt_stops_every_thread(saturable, monkeypatch, request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    advance, calls = threads._Workspace.advance, []

    def interrupting(*arguments):
        calls.append(threading.current_thread())
        if len(calls) == 3:
            _thread.interrupt_main()
        return advance(*arguments)

    monkeypatch.setattr(threads._Workspace, "advance", interrupting)
    with pytest.raises(KeyboardInterrupt):
        reflection(saturable, np.full(4_000_000, 1e6))
    assert len(calls) < 4_000_000 / 8192 / 2
    assert not any(thread.is_alive() for thread in calls if thread is not threading.main_thread())


def test_callers_threads_do_not_disturb_each_other(saturable):
    jobs = [np.linspace(0, n, 40 * n) for n in range(1, 80)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda job: reflection(saturable, job), jobs))
    assert all(np.array_equal(r, reflection(saturable, job)) for r, job in zip(found, jobs, strict=True))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")  # pytest's workers have threads
def test_pickles_and_forks(saturable):
    f_sat = np.linspace(0, 9, 6000)
    expected = reflection(saturable, f_sat)
    assert np.array_equal(pickle.loads(pickle.dumps(saturable.evaluate))(**MEDIUM, f_sat=f_sat).r, expected)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(saturable.evaluate, (), MEDIUM | {"f_sat": f_sat}).get(300).r, expected)


def test_a_sweep_on_dask(saturable):
    f_sat = dask.array.linspace(0, 50, 20_000, chunks=5000)
    expected = reflection(saturable, f_sat.compute(scheduler="synchronous"))
    sweep = f_sat.map_blocks(lambda block: saturable.evaluate(kappa=0.3, eps=6 + 2j, deps=-3 + 9j, f_sat=block).r)
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster):
        assert np.array_equal(sweep.compute(), expected)
