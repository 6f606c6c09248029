"""Hands arrays to a worker, through files in a temporary folder. internal/pipeline/array reads them."""
from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._call import Call, Listener


@dataclass(frozen=True)
class Band:
    """What is known of a band beside its samples."""

    type: str
    name: str = ""
    unit: str = ""
    nodata: str = ""
    scale: float = 1
    offset: float = 0


class Window(NamedTuple):
    column: int
    row: int
    width: int
    height: int


class Part(NamedTuple):
    """Samples of the band at an index, which may be masked, and where they start."""

    band: int
    column: int
    row: int
    samples: NDArray[Any]


def whole(bands: Iterable[NDArray[Any]]) -> list[Part]:
    return [Part(index, 0, 0, samples) for index, samples in enumerate(bands)]


@dataclass(frozen=True)
class Scene:
    """A call on some bands of one size, which the command takes as it would those of one file."""

    call: Call
    height: int
    width: int
    bands: tuple[Band, ...]

    @property
    def stacked(self) -> bool:
        return "stack" in self.call.keywords

    def outline(self) -> dict[str, Any]:
        """Check the keywords, and learn what needs no pixels."""
        with _working_folder() as folder:
            inputs = self._save_dates(folder, [[], []] if self.stacked else [[]])
            return dict(self.call.send("outline", folder, inputs)["outline"])

    def run(self, dates: Sequence[list[Part]], results: NDArray[np.float32], progress: Listener = None) -> None:
        """Fill results, which has the axes date, band, y and x. Only a stack has more than one date."""
        with _working_folder() as folder:
            inputs = self._save_dates(folder, dates)
            self.call.send("arrays", folder, inputs, "results/", progress)
            for name, result in zip(inputs, results):
                result[...] = np.load(Path(folder, "results", name + ".npy"), mmap_mode="r")

    def count(self, window: Window, parts: list[Part]) -> bytes:
        """One window's share of the survey."""
        with _working_folder() as folder:
            self.call.send("count", folder, self._save_dates(folder, [parts]), "counts", window=window._asdict())
            return Path(folder, "counts").read_bytes()

    def survey(self, counts: list[bytes], parts: Iterable[list[Part]]) -> Survey:
        with _working_folder() as folder:
            names = [f"counts-{i}" for i in range(len(counts))]
            for name, data in zip(names, counts):
                Path(folder, name).write_bytes(data)
            inputs = self._save_dates(folder, [[part for some in parts for part in some]])
            answer = self.call.send("survey", folder, inputs, "survey.json", counts=names)
            missing = [(window.pop("band"), Window(**window)) for window in answer.get("missing", [])]
            return Survey(b"" if missing else Path(folder, "survey.json").read_bytes(), missing)

    def run_chunk(self, window: Window, survey: bytes, parts: list[Part]) -> NDArray[np.float32]:
        """The result in a window, with the axes band, y and x. The parts hold it and its margin."""
        with _working_folder() as folder:
            Path(folder, "survey.json").write_bytes(survey)
            self.call.send("chunk", folder, self._save_dates(folder, [parts]), "result.npy", window=window._asdict(), survey="survey.json")
            result: NDArray[np.float32] = np.load(Path(folder, "result.npy"))
            return result.reshape(len(self.bands), window.height, window.width)

    def _save_dates(self, folder: str, dates: Sequence[list[Part]]) -> list[str]:
        """Messages quote the names, and the command takes the dates in their order."""
        names = [f"date {i:0{len(str(len(dates)))}}" for i in range(len(dates))] if self.stacked else ["array"]
        for name, parts in zip(names, dates):
            saved = [_save_part(folder, f"{name}-{i}", part) for i, part in enumerate(parts)]
            scene = {"width": self.width, "height": self.height, "bands": [asdict(band) for band in self.bands], "parts": saved}
            Path(folder, name).write_text(json.dumps(scene))
        return names


@dataclass(frozen=True)
class Survey:
    """The command's file, or the windows that it needs first, each with its band."""

    file: bytes
    missing: list[tuple[int, Window]]


def _working_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="bipole-")


def _save_part(folder: str, stem: str, part: Part) -> dict[str, object]:
    samples, mask = np.asarray(part.samples), np.asarray(getattr(part.samples, "mask", False))
    widest = np.dtype(np.complex128 if samples.dtype.kind == "c" else np.float64)
    files = {"samples": samples.astype(widest) if samples.itemsize > widest.itemsize else samples}
    if mask.any():
        files["mask"] = mask
    height, width = samples.shape
    saved: dict[str, object] = {"band": part.band, "column": part.column, "row": part.row, "width": width, "height": height}
    for role, values in files.items():
        name = saved[role] = f"{stem}-{role}.npy"
        np.save(Path(folder, name), np.ascontiguousarray(values))
    return saved
