import dask.array as da
import numpy as np
import pytest
import xarray as xr
from dask.callbacks import Callback
from dask.sizeof import sizeof
from distributed import Client, LocalCluster
from numpy.testing import assert_allclose, assert_array_equal

import bipole

SEAMS = 2e-3  # 0.01 dB


@pytest.fixture
def swath(speckled):
    """Two bands with a slanting zero border, which leaves some chunks without data."""
    values = speckled(2, 600, 700)
    rows, columns = np.indices(values.shape[1:])
    values[:, columns < 20 + rows] = 0
    return values


@pytest.mark.parametrize("keywords", [{}, {"filter": "lee-sigma"}, {"filter": "boxcar"}])
@pytest.mark.parametrize("chunks", [(1, 256, 256), (2, 190, 333), (1, 7, -1)])
def test_chunks_give_the_whole_arrays_numbers(keywords, chunks, swath):
    source = da.from_array(swath, chunks=chunks)
    result = bipole.despeckle(source, **keywords)
    assert result.chunks == source.chunks
    assert_allclose(result.compute(), bipole.despeckle(swath, **keywords), rtol=SEAMS)


def test_joint_bands_of_oversampled_speckle_do_not_depend_on_the_chunks(speckled):
    enlarged = speckled(2, 200, 220).repeat(4, axis=1).repeat(3, axis=2)
    whole = bipole.despeckle(enlarged, joint=True, units="intensity")
    assert_allclose(bipole.despeckle(da.from_array(enlarged, chunks=300), joint=True, units="intensity").compute(), whole, rtol=SEAMS)
    assert not np.allclose(bipole.despeckle(enlarged, units="intensity"), whole, rtol=SEAMS)


def test_enhance_scales_every_chunk_by_the_whole_mean(swath):
    want = bipole.enhance(swath[0])
    assert_allclose(bipole.enhance(da.from_array(swath[0], chunks=256)).compute(), want, atol=SEAMS * np.nanstd(want))


def test_units_are_judged_and_warned_of_once():
    amplitude = np.sqrt(np.random.default_rng(1).exponential(0.2, (520, 530))).astype(np.float32)
    with pytest.warns(bipole.BipoleWarning, match="amplitude") as caught:
        result = bipole.despeckle(da.from_array(amplitude, chunks=256), filter="lee").compute()
    assert len(caught) == 1
    assert_allclose(result, bipole.despeckle(amplitude, filter="lee", units="amplitude"), rtol=SEAMS)


def test_masked_chunks_stay_masked(swath):
    masked = np.ma.masked_greater(swath[0], 1)
    result, want = bipole.despeckle(da.from_array(masked, chunks=300), filter="lee").compute(), bipole.despeckle(masked, filter="lee")
    assert_array_equal(result.mask, want.mask)
    assert_allclose(result.filled(np.nan), want.filled(), rtol=SEAMS)


def test_the_call_reads_nothing_but_checks_its_keywords(swath):
    source = da.from_array(swath, chunks=256).map_blocks(lambda _: pytest.fail("a chunk was read"), meta=swath[:0, :0, :0])
    assert bipole.despeckle(xr.DataArray(source)).chunks == source.chunks
    with pytest.raises(ValueError, match="refined-lee"):
        bipole.despeckle(source, filter="leee")


def test_no_task_holds_a_band(speckled):
    values, sizes = speckled(2048, 2048), []
    source = da.from_array(values, chunks=512).map_blocks(np.copy)
    with Callback(posttask=lambda _, result, *__: sizes.append(sizeof(result))):
        bipole.despeckle(source, filter="lee").sum().compute(optimize_graph=False)
    assert max(sizes) < values.nbytes / 4


def test_a_stack_needs_whole_images(speckled):
    dates = speckled(3, 100, 120)
    assert_array_equal(bipole.despeckle(da.from_array(dates, chunks=(1, -1, -1)), stack=0).compute(), bipole.despeckle(dates, stack=0))
    with pytest.raises(ValueError, match="one chunk"):
        bipole.despeckle(da.from_array(dates, chunks=50), stack=0)


def test_a_cluster_whose_workers_share_no_folder(swath, tmp_path):
    def move_to_own_folder():
        import tempfile
        tempfile.tempdir = tempfile.mkdtemp(dir=tmp_path)

    cube = xr.Dataset({"vv": (("time", "y", "x"), swath), "vh": (("time", "y", "x"), swath / 5)})
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, worker_dashboard_address=None,
                      scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, local_directory=".") as cluster:
        with Client(cluster) as client:
            client.run(move_to_own_folder)
            result = bipole.despeckle(cube.chunk(300).persist()).compute()
    xr.testing.assert_allclose(result, bipole.despeckle(cube), rtol=SEAMS)
