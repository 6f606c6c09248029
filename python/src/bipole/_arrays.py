"""NumPy, masked and dask arrays."""
from __future__ import annotations

import functools
import math
import operator
import sys
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

from ._call import Call, Listener
from ._errors import warn
from ._scene import Band, Scene, whole

_MOST_COLOURS = 4  # Picture libraries put them last.


def is_dask(data: object) -> bool:
    return "dask.array" in sys.modules and isinstance(data, sys.modules["dask.array"].Array)


def holds_numbers(data: Any) -> bool:
    return getattr(data.dtype, "kind", "O") in "iufc"


def check_image(data: Any) -> None:
    if not holds_numbers(data):
        raise TypeError(f"an image holds numbers, and this holds {data.dtype}")
    if any(map(math.isnan, data.shape)):
        raise ValueError("the sizes of the chunks are unknown: call compute_chunk_sizes() first")
    if data.ndim < 2 or 0 in data.shape:
        raise ValueError(f"an image has at least two axes, none of them empty, and this has the shape {data.shape}")


def as_one_band(data: Any) -> Any:
    """Add the axis of bands. Dask would fuse an index of None into the reading of a file, and xarray's readers fail on that."""
    axis = data.ndim - 2
    return data.map_blocks(np.expand_dims, axis, new_axis=axis, dtype=data.dtype) if is_dask(data) else np.expand_dims(data, axis)


def on_array(call: Call, data: Any, stack: Any, progress: Listener) -> Any:
    """The last two axes are the image. The last of the others, but for the stack's, holds the bands."""
    if not is_dask(data) and not isinstance(data, np.ma.MaskedArray):
        data = np.asarray(data)
    check_image(data)
    axes = list(range(data.ndim))
    others, dates = axes[:-2], []
    if stack is not None:
        if isinstance(stack, (bool, str)):
            raise TypeError(f"stack is the number of the dates' axis, such as 0, and not {stack!r}")
        dates = [axis for axis in others if operator.index(stack) in (axis, axis - data.ndim)]
        if not dates:
            raise ValueError(f"stack={stack} is no axis before the image's two, in the shape {data.shape}")
        others.remove(dates[0])
    if others and data.shape[-1] <= _MOST_COLOURS < data.shape[others[-1]]:
        warn(f"the image is taken to be the last two axes of {data.shape}: if the last holds bands, use np.moveaxis(data, -1, 0)")
    order = others[:-1] + dates + others[-1:] + axes[-2:]
    layer = data.transpose(order) if others else as_one_band(data)
    (result,) = on_layers(call, [layer], [Band(data.dtype.name)] * layer.shape[-3], progress)
    return result.transpose([order.index(axis) for axis in axes]) if others else result[..., 0, :, :]


def on_layers(call: Call, layers: Sequence[Any], bands: Sequence[Band], progress: Listener) -> list[Any]:
    """Give a result like each layer.

    Layers end in the axes band, y and x, and differ only in their number of bands. Those of all of them make
    one scene at each index of the axes before. In a stack, the last of those axes holds the dates.
    """
    height, width = map(int, layers[0].shape[-2:])
    scene = Scene(call, height, width, tuple(bands))
    if scene.stacked and layers[0].shape[-4] < 2:
        raise ValueError("a stack needs at least two dates")
    if any(map(is_dask, layers)):
        from ._chunks import lazily
        joined = lazily(scene, layers)
    else:
        joined = at_once(scene, layers, progress)
    results, first = [], 0
    for layer in layers:
        results.append(_like(layer, joined[..., first:first + layer.shape[-3], :, :]))
        first += layer.shape[-3]
    return results


def at_once(scene: Scene, layers: Sequence[NDArray[Any]], progress: Listener = None) -> NDArray[np.float32]:
    """The results of all the layers, joined along their bands."""
    results = np.empty((*layers[0].shape[:-3], len(scene.bands), scene.height, scene.width), np.float32)
    series = results
    if not scene.stacked:
        layers, series = [layer[..., None, :, :, :] for layer in layers], results[..., None, :, :, :]
    places = list(np.ndindex(series.shape[:-4]))
    for done, place in enumerate(places):
        dates = [whole(band for layer in layers for band in layer[place][date]) for date in range(series.shape[-4])]
        scene.run(dates, series[place], functools.partial(_advance, progress, done, len(places)) if progress else None)
    return results


def _advance(progress: Callable[[float], object], done: int, total: int, fraction: float) -> None:
    progress((done + fraction) / total)


def _like(layer: Any, result: Any) -> Any:
    masked = isinstance(getattr(layer, "_meta", layer), np.ma.MaskedArray)
    if not is_dask(result):
        return _masked(result) if masked else result
    if is_dask(layer):
        result = result.rechunk(layer.chunks)
    return result.map_blocks(_masked, meta=_masked(np.empty((0,) * result.ndim, np.float32))) if masked else result


def _masked(result: NDArray[np.float32]) -> Any:
    return np.ma.MaskedArray(result, np.isnan(result), fill_value=np.nan)  # type: ignore[no-untyped-call]
