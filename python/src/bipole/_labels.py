"""xarray's DataArray and Dataset: their labels go to the command as a file's would, and stay on the result."""
from __future__ import annotations

import operator
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ._arrays import as_one_band, check_image, holds_numbers, on_layers
from ._call import Call, Listener, as_text
from ._errors import warn
from ._scene import Band, Scene

_NO_DATA = ("_FillValue", "missing_value", "nodata")
# These describe the stored samples, and would corrupt a result that is written with them.
_OF_THE_INPUT = {*_NO_DATA, "nodatavals", "scale_factor", "add_offset", "scales", "offsets", "valid_range", "valid_min", "valid_max",
                 "actual_range", "dtype", "rasterio_dtype", "_Unsigned", "source"}


def on_labelled(call: Call, data: xr.DataArray | xr.Dataset, stack: Any, progress: Listener) -> xr.DataArray | xr.Dataset:
    if isinstance(data, xr.DataArray):
        check_image(data)
        results = _on_images(call, {data.name: data}, _image_dims([data]), stack, progress)
        return results[data.name] if results else data.copy()
    arrays = [array for array in data.data_vars.values() if array.ndim >= 2 and holds_numbers(array)]
    if not arrays:
        raise ValueError("the Dataset holds no image: no variable has numbers on two dimensions")
    dims = _image_dims(arrays)
    results = _on_images(call, {array.name: array for array in arrays if set(dims) <= set(array.dims)}, dims, stack, progress)
    return data.assign({name: result.variable for name, result in results.items()})


def _image_dims(arrays: list[xr.DataArray]) -> tuple[Hashable, ...]:
    if any({"y", "x"} <= set(array.dims) for array in arrays):
        return "y", "x"
    return max(arrays, key=lambda array: array.size).dims[-2:]


class _Image:
    """A variable, and the part that each of its dimensions plays."""

    def __init__(self, array: xr.DataArray, image_dims: tuple[Hashable, ...], dates: Hashable):
        check_image(array)
        others = [dim for dim in array.dims if dim not in (*image_dims, dates)]
        self.array = array
        # Dates are scenes of their own, as they would be files of their own.
        self.band_dims = [dim for dim in others if dim != "time" and array[dim].dtype.kind != "M"][-1:]
        self.outer_dims = (*sorted((dim for dim in others if dim not in self.band_dims), key=str), *([dates] if dates in array.dims else []))
        self.order = (*self.outer_dims, *self.band_dims, *image_dims)
        self.bands = _bands_of(array, array[self.band_dims[0]].values if self.band_dims else np.zeros(1))

    def layer(self) -> Any:
        data = self.array.variable.transpose(*self.order).data
        return data if self.band_dims else as_one_band(data)

    def with_result(self, layer: Any, units: list[str | None]) -> xr.DataArray:
        """units has each band's, or None where that is still the input's."""
        data = layer if self.band_dims else layer[..., 0, :, :]
        result = self.array.copy(deep=False, data=data.transpose([self.order.index(dim) for dim in self.array.dims]))
        result.attrs, result.encoding = _still_true(self.array.attrs), _still_true(self.array.encoding)
        (result.attrs if any(name in self.array.attrs for name in _NO_DATA) else result.encoding)["_FillValue"] = np.nan
        if any(unit is not None for unit in units):
            labels = tuple(band.unit if unit is None else unit for band, unit in zip(self.bands, units))
            result.attrs["units"] = labels if len(set(labels)) > 1 else labels[0]
            if not any(labels):
                del result.attrs["units"]
        return result


def _on_images(call: Call, arrays: dict[Hashable, xr.DataArray], dims: tuple[Hashable, ...], stack: Any,
               progress: Listener) -> dict[Hashable, xr.DataArray]:
    """The result for each array that is backscatter."""
    dates = _dates_dim(stack, max(arrays.values(), key=lambda array: array.ndim), dims)
    images = {name: _Image(array, dims, dates) for name, array in arrays.items()}
    height, width = (int(next(iter(arrays.values())).sizes[dim]) for dim in dims)
    outlines = iter(Scene(call, height, width, tuple(band for image in images.values() for band in image.bands)).outline()["bands"])
    units, groups = {}, dict[tuple[Hashable, ...], list[Hashable]]()
    for name, image in images.items():
        own = [next(outlines) for _ in image.bands]
        if all(band["copied"] for band in own):
            continue
        if dates is not None and dates not in image.outer_dims:
            raise ValueError(f"the variable {name!r} lacks the stack's dimension {dates!r}: leave it out")
        units[name] = [band["unit"] for band in own]
        groups.setdefault(image.outer_dims, []).append(name)
    if not groups:
        warn("the names or units say that nothing here is backscatter, so it is returned unchanged: units= overrides this")
    results = {}
    for names in groups.values():
        layers = on_layers(call, [images[name].layer() for name in names], [band for name in names for band in images[name].bands], progress)
        results.update({name: images[name].with_result(layer, units[name]) for name, layer in zip(names, layers)})
    return results


def _dates_dim(stack: Any, array: xr.DataArray, image_dims: tuple[Hashable, ...]) -> Hashable:
    if stack is None:
        return None
    if isinstance(stack, bool):
        raise TypeError("stack is the dimension of the dates, such as 'time', and not True")
    for axis, dim in enumerate(array.dims):
        if dim not in image_dims and (dim == stack if isinstance(stack, str) else operator.index(stack) in (axis, axis - array.ndim)):
            return dim
    raise ValueError(f"stack={stack!r} is none of the dimensions {[dim for dim in array.dims if dim not in image_dims]}")


def _bands_of(array: xr.DataArray, coordinates: Any) -> list[Band]:
    def attribute(index: int, *names: str) -> Any:
        """rioxarray gives a tuple where bands differ, and keeps it whole when some are selected."""
        value: Any = next((array.attrs[name] for name in names if name in array.attrs), None)
        if np.ndim(value) == 0:
            return value
        return value[index] if isinstance(value, (tuple, list)) and len(value) == len(coordinates) else _only(value)

    # Masking makes floats of integers, which still hint at the units.
    stored = array.encoding.get("dtype")
    stored = str(getattr(stored, "name", stored))
    unpacked = array.encoding.get("scale_factor", 1) != 1 or array.encoding.get("add_offset", 0) != 0
    kind = stored if stored.startswith(("int", "uint")) and array.dtype.kind == "f" and not unpacked else array.dtype.name
    bands = []
    for index, coordinate in enumerate(coordinates):
        names = dict.fromkeys(text for text in (coordinate, array.name, attribute(index, "long_name")) if isinstance(text, str))
        nodata = attribute(index, *_NO_DATA)
        bands.append(Band(kind, " ".join(names), str(attribute(index, "units") or ""), "" if nodata is None else as_text(np.real(nodata)),
                          float(attribute(index, "scales", "scale_factor") or 1), float(attribute(index, "offsets", "add_offset") or 0)))
    return bands


def _only(values: Any) -> Any:
    """The value that all share, or None."""
    distinct = set(np.ravel(values).tolist())
    return distinct.pop() if len(distinct) == 1 else None


def _still_true(labels: Mapping[Any, Any]) -> dict[Any, Any]:
    return {name: value for name, value in labels.items() if name not in _OF_THE_INPUT and not str(name).startswith("STATISTICS_")}
