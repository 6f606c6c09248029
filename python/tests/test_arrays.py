import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import bipole
from bipole._worker import PROGRAM


@pytest.mark.parametrize("store", [
    lambda v: v, lambda v: v.astype(">f8"), np.asfortranarray, lambda v: 10 * np.log10(v), lambda v: (1 + 300 * np.sqrt(v)).astype(np.uint16),
    lambda v: (1 + 80 * np.sqrt(v)).astype(np.uint8), lambda v: np.sqrt(v) * np.exp(1j * v * 100).astype(np.complex64)])
def test_any_samples_give_the_commands_numbers(store, speckled, command):
    values = store(speckled(150, 170))
    result = bipole.despeckle(values)
    assert type(result) is np.ndarray and result.dtype == np.float32 and result.flags.writeable
    assert_array_equal(result, command("despeckle", values))


def test_keywords_are_flags_and_parameters(speckled, command):
    values = speckled(2, 150, 170)
    assert_array_equal(bipole.despeckle(values, filter="Lee Sigma", window=np.int64(5), sigma_share=0.8, to="db"),
                       command("despeckle", values, *"--filter lee-sigma --window 5 --set sigma-share=0.8 --to db".split()))
    assert_array_equal(bipole.enhance(values, scales=[0, 1], exact=False), command("enhance", values, "--scales", "0,1"))


def test_leading_axes_keep_their_places(speckled):
    values = speckled(2, 12, 40, 8)
    result = bipole.despeckle(values, filter="boxcar", units="intensity")
    assert_array_equal(result[1, 7], bipole.despeckle(values[1, 7], filter="boxcar", units="intensity"))


def test_bands_in_the_last_axis_are_warned_of(speckled):
    with pytest.warns(bipole.BipoleWarning, match="moveaxis"):
        bipole.despeckle(speckled(20, 30, 2), filter="boxcar")


def test_a_mask_is_no_data(speckled, command):
    counts, hole = (1 + 300 * np.sqrt(speckled(150, 170))).astype(np.uint16), np.zeros((150, 170), bool)
    hole[50:70, 80:130] = True
    result = bipole.despeckle(np.ma.masked_array(counts, hole))
    assert_array_equal(result.mask, hole)
    assert_array_equal(result.filled(), command("despeckle", np.where(hole, 9999, counts), "--nodata", "9999"))


def test_a_stack_is_the_commands_along_any_axis(speckled):
    values = speckled(2, 11, 100, 120)
    Path("dates").mkdir()
    for date in range(11):
        np.save(f"dates/{date:02}.npy", values[:, date])
    subprocess.run([PROGRAM, "despeckle", "dates", "--stack", "--format", "npy", "-o", "series/", "--quiet"], check=True)
    assert_allclose(bipole.despeckle(values, stack=-3), np.stack([np.load(path) for path in sorted(Path("series").iterdir())], 1), rtol=1e-6)
