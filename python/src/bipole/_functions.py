"""The public functions. NumPy is imported only for an array, so that the command starts quickly."""
from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Literal, Optional, TypeVar, Union, overload

from ._call import Call, as_paths, as_text, is_path, listener_for

if TYPE_CHECKING:
    import dask.array.core
    import numpy as np
    import xarray
    from numpy.typing import NDArray

# These serve type checkers alone: the command decides what it takes.
Filter = Literal["fill", "boxcar", "lee", "refined-lee", "lee-sigma", "kuan", "frost", "gamma-map", "median", "sigma", "geometric"]
DespeckleFilter = Union[Filter, Literal["quegan"], None]
ProductFilter = Union[Filter, Literal["none"], None]
Preset = Optional[Literal["paper", "clear"]]
To = Optional[Literal["amplitude", "intensity", "db", "dB", "linear", "power"]]
Units = Union[To, Literal["auto", "amplitude_db"]]
NoData = Union[float, Literal["none"], None]
Progress = Union[bool, Callable[[float], object]]
AnyPath = Union[str, "os.PathLike[str]"]
Paths = Union[AnyPath, Iterable[AnyPath]]
Kept = TypeVar("Kept", bound="xarray.DataArray | xarray.Dataset | dask.array.core.Array")


@overload
def despeckle(data: Paths, output: AnyPath, *,
              filter: DespeckleFilter = ..., looks: float | None = ..., window: int | None = ..., units: Units = ..., to: To = ...,
              nodata: NoData = ..., stack: bool = ..., progress: Progress = ..., **keywords: object) -> Path: ...


@overload
def despeckle(data: np.ma.MaskedArray[Any, Any], output: None = ..., *,
              filter: DespeckleFilter = ..., looks: float | None = ..., window: int | None = ..., units: Units = ..., to: To = ...,
              nodata: NoData = ..., stack: int | None = ..., progress: Progress = ...,
              **keywords: object) -> np.ma.MaskedArray[Any, np.dtype[np.float32]]: ...


@overload
def despeckle(data: NDArray[Any], output: None = ..., *,
              filter: DespeckleFilter = ..., looks: float | None = ..., window: int | None = ..., units: Units = ..., to: To = ...,
              nodata: NoData = ..., stack: int | None = ..., progress: Progress = ..., **keywords: object) -> NDArray[np.float32]: ...


@overload
def despeckle(data: Kept, output: None = ..., *,
              filter: DespeckleFilter = ..., looks: float | None = ..., window: int | None = ..., units: Units = ..., to: To = ...,
              nodata: NoData = ..., stack: int | str | None = ..., progress: Progress = ..., **keywords: object) -> Kept: ...


def despeckle(data: Any, output: AnyPath | None = None, *,
              filter: DespeckleFilter = None, looks: float | None = None, window: int | None = None, units: Units = None, to: To = None,
              nodata: NoData = None, stack: int | str | None = None, progress: Progress = False, **keywords: object) -> Any:
    """Remove speckle, and keep the backscatter's units and mean.

    data      a NumPy, masked or dask array, a DataArray or a Dataset, which gives the same kind in float32;
              or a path, a glob or a list, which gives the Path of output
    filter    by default "fill"
    looks     the equivalent number of looks; by default estimated for each band
    window    the odd side of a classic filter's window
    units     those of the samples; by default from their labels, type and statistics
    to        those of the result; by default the input's, or intensity for complex samples
    nodata    a value that marks no-data, beside NaN and a mask; "none" also keeps a border of zeros
    stack     the axis or dimension of dates to filter together; for paths, True
    progress  True to print it, or a function that is given the fraction done
    keywords  any other flag or parameter that `bipole despeckle --help` lists
    """
    keywords.update(filter=filter, looks=looks, window=window, units=units, to=to, nodata=nodata)
    return _run("despeckle", data, output, None if stack is False else stack, progress, keywords)


@overload
def enhance(data: Paths, output: AnyPath, *,
            preset: Preset = ..., level: float | None = ..., looks: float | None = ..., units: Units = ...,
            nodata: NoData = ..., progress: Progress = ..., **keywords: object) -> Path: ...


@overload
def enhance(data: np.ma.MaskedArray[Any, Any], output: None = ..., *,
            preset: Preset = ..., level: float | None = ..., looks: float | None = ..., units: Units = ...,
            nodata: NoData = ..., progress: Progress = ...,
            **keywords: object) -> np.ma.MaskedArray[Any, np.dtype[np.float32]]: ...


@overload
def enhance(data: NDArray[Any], output: None = ..., *,
            preset: Preset = ..., level: float | None = ..., looks: float | None = ..., units: Units = ...,
            nodata: NoData = ..., progress: Progress = ..., **keywords: object) -> NDArray[np.float32]: ...


@overload
def enhance(data: Kept, output: None = ..., *,
            preset: Preset = ..., level: float | None = ..., looks: float | None = ..., units: Units = ...,
            nodata: NoData = ..., progress: Progress = ..., **keywords: object) -> Kept: ...


def enhance(data: Any, output: AnyPath | None = None, *,
            preset: Preset = None, level: float | None = None, looks: float | None = None, units: Units = None,
            nodata: NoData = None, progress: Progress = False, **keywords: object) -> Any:
    """Make a picture for the eye, with the BCS/FCS model. The result is not backscatter.

    preset    "paper" is the model as published, and "clear" the one for real scenes
    level     one mean amplitude for several scenes, which keeps their brightness comparable
    keywords  any other flag or parameter that `bipole enhance --help` lists

    The other arguments are those of despeckle.
    """
    if "stack" in keywords:
        raise TypeError("enhance() takes each date by itself: only despeckle() has stack")
    keywords.update(preset=preset, level=level, looks=looks, units=units, nodata=nodata)
    return _run("enhance", data, output, None, progress, keywords)


def calibrate(product: Paths, output: AnyPath, *, quantity: str | None = None, filter: ProductFilter = None, to: To = None,
              progress: Progress = False, **keywords: object) -> Path:
    """Calibrate Sentinel-1 GRD products, as SAFE folders or zips, and remove their thermal noise.

    keywords are the other flags and parameters that `bipole calibrate --help` lists.
    """
    keywords.update(quantity=quantity, filter=filter, to=to)
    return _on_files("calibrate", product, output, progress, keywords)


def geocode(product: Paths, output: AnyPath, *, dem: AnyPath | None = None, crs: int | str | None = None, spacing: float | None = None,
            bounds: Sequence[float] | None = None, quantity: str | None = None, filter: ProductFilter = None, to: To = None,
            progress: Progress = False, **keywords: object) -> Path:
    """Make calibrated, despeckled, terrain-corrected maps of Sentinel-1 GRD products.

    spacing is in metres, and bounds is west, south, east and north in degrees.
    keywords are the other flags and parameters that `bipole geocode --help` lists.
    """
    keywords.update(dem=dem, crs=crs, spacing=spacing, bounds=bounds, quantity=quantity, filter=filter, to=to)
    return _on_files("geocode", product, output, progress, keywords)


def _run(command: str, data: Any, output: AnyPath | None, stack: object, progress: Progress, keywords: dict[str, object]) -> Any:
    if stack is not None:
        keywords["stack"] = True
    if output is not None:
        if stack is not None and stack is not True:
            raise TypeError(f"files are dates as they are: give stack=True, and not {stack!r}")
        return _on_files(command, data, output, progress, keywords)
    if is_path(data) or isinstance(data, (list, tuple)) and any(map(is_path, data)):
        raise TypeError(f"a path needs an output: {command}(path, output)")
    call, loaded = Call.of(command, keywords), sys.modules.get("xarray")
    with listener_for(command, progress) as listener:
        if loaded and isinstance(data, (loaded.DataArray, loaded.Dataset)):
            from ._labels import on_labelled
            return on_labelled(call, data, stack, listener)
        from ._arrays import on_array
        return on_array(call, data, stack, listener)


def _on_files(command: str, source: object, output: AnyPath, progress: Progress, keywords: dict[str, object]) -> Path:
    if not is_path(output):
        raise TypeError(f"the output is a path, and not {type(output).__name__}")
    with listener_for(command, progress) as listener:
        Call.of(command, keywords).send("files", os.getcwd(), as_paths(source), as_text(output), listener)
    return Path(as_text(output))
