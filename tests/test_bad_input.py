"""What the top-level functions accept, and how they refuse the rest."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import gradlib as gl
from gradlib.simulation.models import as_model


@pytest.mark.parametrize("name", ["MV0.8", "mv_0.8", "MV 0.8", " Mv.80 "])
def test_names_are_read_leniently(name):
    assert as_model(name) == gl.Model("MV", q=0.8)


@pytest.mark.parametrize(
    "model",
    [gl.Model("IP"), gl.Model("IP", 0.5), gl.Model("UR", 1e-9), gl.Model("MV", 1, "sequential")],
)
def test_a_name_gives_its_model_back(model):
    assert as_model(model.name) == model


@pytest.mark.parametrize("run", [gl.simulate, gl.measure_hull])
@pytest.mark.parametrize(
    ("model", "g", "options", "message"),
    [
        *[("MV1", g, {}, "^g must") for g in (0, -1, np.nan, np.inf, "0.1", None, True)],
        *[(name, 0.1, {}, "^model must") for name in ("voter", "MV", "", "MVnan", 3, None)],
        *[(name, 0.1, {}, "^q must") for name in ("MV1.2", "UR-0.1")],
        *[("IP", 0.1, {"seed": seed}, "^seed must") for seed in (-1, 1.5, None)],
        *[
            (name, g, {}, "memory|limit")
            for name in ("MV1", "UR0.8", "MV0.8")
            for g in (1e-17, 5e-324)
        ],
        ("IP", 1e-30, {}, "memory"),
        ("MV0.999999999999", 0.01, {}, "further from 1"),
    ],
)
def test_bad_runs_are_refused(run, model, g, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(model, g, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gl.Model("MV", np.nan), "^q must"),
        (lambda: gl.Model("XY"), "^rule must"),
        (lambda: gl.Model("MV", update="random"), "^update must"),
        (lambda: gl.step([[1]], "MV0.8"), "q = 1"),
        (lambda: gl.simulate("IP", 0.1, height=0), "^height must"),
        (lambda: gl.simulate("IP", 0.1, height=2.5), "^height must"),
        (lambda: gl.simulate("IP", 0.1, columns=0), "^columns must"),
        (lambda: gl.simulate("IP", 0.1, steps=-1), "^steps must"),
        (lambda: gl.simulate("MV1", 0.1, height=10**8, columns=10**8), "memory"),
        (lambda: gl.measure_hull("MV1", 1e-11), "memory"),
        (lambda: gl.measure_hull("UR0.8", 1e-11), "memory"),
        (lambda: gl.measure_hull("MV0.8", 1e-10), "limit"),
        (lambda: gl.measure_hull("IP", 1e-14), "too small"),
        (lambda: gl.measure_hull("IP", 0.1, precision=0), "^precision must"),
        (lambda: gl.measure_hull("IP", 0.1, precision=1e-300), "ask for less"),
        (lambda: gl.measure_hull("IP", 0.1, workers=0), "^workers must"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("use", [gl.trace_hull, lambda opinions: gl.step(opinions, "MV1")])
@pytest.mark.parametrize(
    "opinions",
    [
        [1, 0],
        np.ones((2, 2, 2)),
        np.ones((0, 3)),
        [[0, 1], [1]],
        [[0, 2]],
        [[-1, 0, 1]],
        [[0.5, 1]],
        [[np.nan, 1]],
        [["0", "1"]],
        None,
        np.broadcast_to(True, (10**7, 10**7)),
    ],
    ids=range(11),
)
def test_bad_arrays_are_refused(use, opinions):
    with pytest.raises((ValueError, TypeError), match=r"opinions|memory"):
        use(opinions)


def test_every_form_of_an_array_gives_the_same_answers():
    opinions = gl.simulate("IP", 0.02, height=70).opinions
    frozen = opinions.copy()
    frozen.flags.writeable = False
    forms = [
        *(opinions.astype(dtype) for dtype in (np.uint8, np.int64, ">i2", np.float32)),
        opinions.tolist(),
        opinions.T.copy().T,
        opinions[::-1, ::-1].copy()[::-1, ::-1],
        opinions.repeat(2, 0).repeat(3, 1)[::2, ::3],
        frozen,
    ]
    for form in forms:
        assert np.array_equal(gl.step(form, "MV1"), gl.step(opinions, "MV1"))
        assert np.array_equal(gl.trace_hull(form).x, gl.trace_hull(opinions).x)
        assert np.array_equal(form, opinions)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call",
    [
        "measure_hull('MV0.8', 1e-6)",
        "measure_hull('IP', 1e-10)",
        "simulate('MV0.8', 0.01, steps=10**12)",
    ],
)
def test_ctrl_c_ends_a_run_that_would_take_hours(call):
    script = (
        "import signal, gradlib as gl; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"gl.simulate('MV0.8', 1e-3); gl.measure_hull('IP', 0.1); print(flush=True); gl.{call}"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
