import concurrent.futures
import logging
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import bipole
from bipole import _worker

ONES = np.ones((9, 9))


@pytest.mark.parametrize("kind, text, call", [
    (ValueError, "refined-lee", lambda: bipole.despeckle(ONES, filter="leee")),
    (ValueError, "looks= takes one number", lambda: bipole.despeckle(ONES, looks="four")),
    (TypeError, "Did you mean 'looks'", lambda: bipole.despeckle(ONES, lokos=4)),
    (TypeError, "'lokos'", lambda: bipole.calibrate("a.zip", "b.tif", lokos=4)),
    (TypeError, "not with an array", lambda: bipole.despeckle(ONES, region=(0, 0, 4, 4))),
    (TypeError, "only despeckle", lambda: bipole.enhance(ONES, stack=0)),
    (TypeError, "numbers", lambda: bipole.despeckle(ONES.astype(str))),
    (TypeError, "needs an output", lambda: bipole.despeckle("a.tif")),
    (TypeError, "is returned", lambda: bipole.despeckle(ONES, "b.tif")),
    (ValueError, "two axes", lambda: bipole.despeckle(ONES[0])),
    (ValueError, "no axis", lambda: bipole.despeckle(ONES, stack=0)),
    (bipole.BipoleError, "give units='db'", lambda: bipole.despeckle(-ONES, units="intensity")),
    (FileNotFoundError, "gone.zip", lambda: bipole.geocode("gone.zip", "map.tif")),
])
def test_errors_are_in_pythons_words(kind, text, call):
    with pytest.raises(kind, match=text) as raised:
        call()
    assert not re.search(r"--[a-z]|\.npy", str(raised.value))


def test_doubts_are_warnings_at_the_callers_line():
    with pytest.warns(bipole.BipoleWarning, match="units= overrides") as caught:
        bipole.despeckle(np.sqrt(np.random.default_rng(1).exponential(0.2, (256, 256))))
    assert [warning.filename for warning in caught] == [__file__]


def test_findings_are_logged_and_the_device_is_opened_once(speckled, caplog, capfd):
    with caplog.at_level(logging.INFO, "bipole"):
        for strength in (1, 2, 3):
            bipole.despeckle(speckled(100, 120), strength=strength)
    assert (caplog.text.count("looks="), caplog.text.count("device:")) == (3, 1) and ".npy" not in caplog.text
    assert capfd.readouterr() == ("", "")


def test_progress_rises_to_the_end(speckled, capsys):
    fractions = []
    bipole.despeckle(speckled(2, 1, 300, 300), tile=128, progress=fractions.append)
    assert len(fractions) > 4 and fractions == sorted(fractions) and fractions[-1] == 1
    bipole.despeckle(speckled(100, 120), progress=True)
    assert "100%" in capsys.readouterr().err


def test_files_are_found_in_the_current_folder_and_never_passed_off(speckled):
    for folder in ("one", "two é"):
        os.mkdir(folder)
        os.chdir(folder)
        np.save("-in.npy", speckled(100, 120))
        assert bipole.despeckle(Path("-in.npy"), "out.tif") == bipole.despeckle(["-in.npy"], "out.tif") == Path("out.tif")
        assert Path("out.tif").exists()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        bipole.despeckle("-in.npy", "out.tif", filter="lee")
    with pytest.raises(FileNotFoundError, match="gone.tif"):
        bipole.enhance(["gone.tif", "-in.npy"], "batch/")
    assert os.listdir("batch") == ["-in.tif"]


def test_threads_and_forks(speckled):
    scenes = [speckled(200, 200, seed=seed) for seed in range(6)]
    want = [bipole.despeckle(scene) for scene in scenes]
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(bipole.despeckle, scenes)), want)
    with multiprocessing.get_context("fork").Pool(3) as pool:
        assert_array_equal(pool.map_async(bipole.despeckle, scenes, 1).get(120), want)
    assert_array_equal(bipole.despeckle(scenes[0]), want[0])


def test_a_killed_worker_is_an_error_and_is_replaced(speckled):
    def kill(_):
        for worker in _worker._living:
            worker.process.kill()

    with pytest.raises(bipole.BipoleError, match="ended with status"):
        bipole.despeckle(speckled(2000, 2000), progress=kill)
    assert bipole.despeckle(speckled(100, 120)).shape == (100, 120)


SCRIPT = """
import signal, time, bipole
from bipole import _worker
signal.signal(signal.SIGINT, signal.default_int_handler)
def pause(fraction):
    if fraction > 0.1:
        print(*(worker.process.pid for worker in _worker._living), flush=True)
        time.sleep(100)
try:
    bipole.despeckle("in.npy", "out/clean.tif", quality="best", threads=1, tile=128, progress=pause)
except KeyboardInterrupt:
    print(bipole.despeckle([[1.0] * 9] * 9, filter="boxcar").shape)
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("stop, then", [(signal.SIGINT, "(9, 9)\n"), (signal.SIGKILL, "")])
def test_a_stopped_caller_leaves_no_process_or_file(stop, then, speckled):
    np.save("in.npy", speckled(3000, 3000))
    with subprocess.Popen([sys.executable, "-c", SCRIPT], stdout=subprocess.PIPE, text=True, start_new_session=True) as caller:
        worker = int(caller.stdout.readline())
        os.killpg(caller.pid, stop)
        assert caller.stdout.read() == then
    for _ in range(600):
        if not is_running(worker):
            break
        time.sleep(0.05)
    assert not is_running(worker) and os.listdir("out") == []
