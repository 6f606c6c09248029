import numpy as np
import pytest
import rioxarray
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import bipole


def on_map(values, dims=("y", "x"), **attrs):
    coords = {"y": 4e6 - 10.0 * np.arange(values.shape[-2]), "x": 5e5 + 10.0 * np.arange(values.shape[-1])}
    return xr.DataArray(values, coords, dims, attrs=attrs).rio.write_crs(32630)


def test_labels_are_kept_in_any_order_of_dimensions(speckled):
    scene = on_map(speckled(2, 150, 170), ("band", "y", "x"), orbit=110).rename("sigma0").transpose("x", "band", "y")
    before, result = scene.copy(deep=True), bipole.despeckle(scene)
    assert scene.identical(before) and result.copy(data=scene.values).identical(scene) and result.rio.crs == scene.rio.crs
    assert_array_equal(result.transpose("band", "y", "x"), bipole.despeckle(speckled(2, 150, 170)))


def test_the_units_are_heeded_and_stay_true(speckled):
    scene = on_map(np.sqrt(speckled(150, 170)), units="amplitude")
    result = bipole.despeckle(scene, to="power")
    assert_array_equal(result, bipole.despeckle(scene.values, units="amplitude", to="intensity"))
    assert [r.attrs.get("units") for r in (result, bipole.despeckle(scene), bipole.enhance(scene))] == ["intensity", "amplitude", None]


@pytest.mark.parametrize("opening", [{}, {"masked": True}, {"mask_and_scale": True}, {"chunks": 100}])
def test_packed_samples_are_written_back_whole(opening, speckled):
    packed = np.round(100 * 10 * np.log10(speckled(300, 320))).astype(np.int16)
    packed[50:70, 80:130] = -32768
    on_map(packed, _FillValue=-32768, scale_factor=0.01, add_offset=-1.0).rio.to_raster("packed.tif")
    bipole.despeckle(rioxarray.open_rasterio("packed.tif", **opening)).rio.to_raster("result.tif")
    got, want = (rioxarray.open_rasterio(path, mask_and_scale=True) for path in ("result.tif", bipole.despeckle("packed.tif", "want.tif")))
    assert_allclose(got, want, atol=0.01)
    assert got.isnull().sum() == 20 * 50


def test_masked_counts_are_still_amplitude(speckled):
    counts = (1 + 300 * np.sqrt(speckled(24, 24))).astype(np.uint16)
    on_map(counts, _FillValue=0).rio.to_raster("counts.tif")
    assert_array_equal(bipole.despeckle(rioxarray.open_rasterio("counts.tif", masked=True))[0], bipole.despeckle(counts))


def test_a_variable_that_dask_reads_from_a_file(speckled):
    on_map(speckled(300, 320)).rio.to_raster("one.tif")
    result = bipole.despeckle(rioxarray.open_rasterio("one.tif", band_as_variable=True, chunks=256), filter="lee").compute()
    assert_allclose(result.band_1, bipole.despeckle(speckled(300, 320), filter="lee"), rtol=1e-4)


def test_a_dataset_keeps_what_is_not_backscatter(speckled):
    values = speckled(2, 3, 100, 120)
    cube = xr.Dataset({name: on_map(dates, ("time", "y", "x")) for name, dates in zip(("vv", "vh"), values)}, attrs={"orbit": 110})
    cube["incidence_angle"], cube["baseline"] = on_map(np.full((100, 120), 35, np.uint8)), ("time", [0, 5, 9])
    result = bipole.despeckle(cube, stack="time", units="intensity")
    assert result.drop_vars(["vv", "vh"]).identical(cube.drop_vars(["vv", "vh"])) and result.incidence_angle.dtype == np.uint8
    assert_array_equal([result.vv, result.vh], bipole.despeckle(values, stack=1))
    assert_array_equal(bipole.despeckle(cube).vh[2], bipole.despeckle(values[1, 2]))
    with pytest.warns(bipole.BipoleWarning, match="nothing here is backscatter"):
        assert bipole.despeckle(cube.incidence_angle).identical(cube.incidence_angle)
