"""Dask arrays. Every chunk is counted, the counts and a few patches make one survey, and every chunk is run with that.

The command says how the chunks must be aligned, which patches it wants, and how wide a margin a chunk needs.
"""
from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from dask.array.core import Array, from_array
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from ._arrays import at_once
from ._errors import BipoleError
from ._scene import Part, Scene, Survey, Window

Key = tuple[Any, ...]


def lazily(scene: Scene, layers: Sequence[Any]) -> Any:
    """The results of all the layers, joined along their bands."""
    outline = scene.outline()
    layers = [layer if isinstance(layer, Array) else from_array(layer, chunks=-1) for layer in layers]  # type: ignore[no-untyped-call]
    row_sizes, column_sizes = max((layer.chunks[-2:] for layer in layers), key=lambda sizes: len(sizes[0]) * len(sizes[1]))
    name = f"{scene.call.command}-{tokenize(repr(scene), [layer.name for layer in layers])}"  # type: ignore[no-untyped-call]
    if len(row_sizes) == len(column_sizes) == 1:
        return _whole_images(scene, layers, name)
    if scene.stacked:
        raise ValueError("a stack measures whole dates against each other: give each image as one chunk, or as a file")

    rows, columns = (_edges(sizes, outline["align"], outline["margin"]) for sizes in (row_sizes, column_sizes))
    image_chunks = tuple(tuple(end - start for start, end in zip(edges, edges[1:])) for edges in (rows, columns))
    layers = [layer.rechunk((1,) * (layer.ndim - 2) + image_chunks) for layer in layers]
    outer = layers[0].shape[:-3]
    tasks: dict[Key, Any] = {}
    for place in np.ndindex(outer):
        bands = [(layer.name, *place, band) for layer in layers for band in range(layer.shape[-3])]
        graph = _SceneGraph(scene, name, place, bands, rows, columns, tasks)
        graph.add_runs(graph.add_survey(outline["rounds"]), outline["margin"])
    return _array(name, tasks, layers, (*((1,) * size for size in outer), (len(scene.bands),), *image_chunks))


def _whole_images(scene: Scene, layers: Sequence[Any], name: str) -> Any:
    """One task for each scene or stack, which the command surveys by itself."""
    together = 4 if scene.stacked else 3
    layers = [layer.rechunk((1,) * (layer.ndim - together) + (-1,) * together) for layer in layers]
    first = (0,) * together
    tasks = {(name, *place, *first): (partial(at_once, scene), [(layer.name, *place, *first) for layer in layers])
             for place in np.ndindex(layers[0].shape[:-together])}
    return _array(name, tasks, layers, (*layers[0].chunks[:-3], (len(scene.bands),), *layers[0].chunks[-2:]))


def _array(name: str, tasks: dict[Key, Any], layers: Sequence[Any], chunks: tuple[Any, ...]) -> Any:
    graph = HighLevelGraph.from_collections(name, tasks, dependencies=layers)  # type: ignore[no-untyped-call]
    return Array(graph, name, chunks, meta=np.empty((0,) * len(chunks), np.float32))  # type: ignore[no-untyped-call]


def _edges(sizes: Sequence[int], align: int, margin: int) -> list[int]:
    """Where to cut an axis: near the chunks' own edges, but aligned, and far enough apart that a run is not mostly margin."""
    edges, length = [0], int(sum(sizes))
    for edge in itertools.accumulate(sizes[:-1]):
        edge = round(edge / align) * align
        if edges[-1] + max(margin, 2 * align) <= edge < length:
            edges.append(edge)
    return [*edges, length]


class _SceneGraph:
    """Adds the tasks of the scene at one place of the outer axes. bands holds the start of each band's keys."""

    def __init__(self, scene: Scene, name: str, place: Key, bands: list[Key], rows: list[int], columns: list[int], tasks: dict[Key, Any]):
        self.scene, self.name, self.place, self.bands, self.rows, self.columns, self.tasks = scene, name, place, bands, rows, columns, tasks
        self.windows = {(i, j): Window(columns[j], rows[i], columns[j + 1] - columns[j], rows[i + 1] - rows[i])
                        for i in range(len(rows) - 1) for j in range(len(columns) - 1)}

    def add(self, step: str, index: Key, *task: object) -> Key:
        key = (f"{step}-{self.name}", *self.place, *index)
        self.tasks[key] = task
        return key

    def blocks(self, chunk: tuple[int, int]) -> list[Key]:
        return [(*band, *chunk) for band in self.bands]

    def add_survey(self, rounds: int) -> Key:
        counts = [self.add("count", chunk, partial(_count, self.scene, window), self.blocks(chunk)) for chunk, window in self.windows.items()]
        survey = self.add("survey", (0,), self.scene.survey, counts, [])
        patches: list[Key] = []
        for number in range(1, rounds + 1):
            patches = patches + [self.add("patches", (number, *chunk), partial(_cut_patches, window), survey, self.blocks(chunk))
                                 for chunk, window in self.windows.items()]
            survey = self.add("survey", (number,), partial(_survey_again, self.scene), survey, counts, patches)
        return survey

    def add_runs(self, survey: Key, margin: int) -> None:
        for chunk, window in self.windows.items():
            wide = Window(window.column - margin, window.row - margin, window.width + 2 * margin, window.height + 2 * margin)
            near = itertools.product(_touched(self.rows, wide.row, wide.height), _touched(self.columns, wide.column, wide.width))
            parts = [self.add("margin", (*chunk, *other), partial(_cut_bands, self.windows[other], wide), self.blocks(other)) for other in near]
            self.tasks[(self.name, *self.place, 0, *chunk)] = (partial(_run, self.scene, window, len(self.place)), survey, parts)


def _touched(edges: list[int], start: int, length: int) -> range:
    return range(max(bisect.bisect_right(edges, start) - 1, 0), min(bisect.bisect_left(edges, start + length), len(edges) - 1))


def _cut(band: int, block: NDArray[Any], held: Window, wanted: Window) -> Iterator[Part]:
    """What a block has of a window, if anything."""
    column, row = max(held.column, wanted.column), max(held.row, wanted.row)
    right, bottom = min(held.column + held.width, wanted.column + wanted.width), min(held.row + held.height, wanted.row + wanted.height)
    if column < right and row < bottom:
        image = block.reshape(held.height, held.width)
        yield Part(band, column, row, image[row - held.row:bottom - held.row, column - held.column:right - held.column])


def _cut_bands(held: Window, wanted: Window, blocks: list[NDArray[Any]]) -> list[Part]:
    return [part for band, block in enumerate(blocks) for part in _cut(band, block, held, wanted)]


def _cut_patches(held: Window, survey: Survey, blocks: list[NDArray[Any]]) -> list[Part]:
    return [part for band, wanted in survey.missing for part in _cut(band, blocks[band], held, wanted)]


def _count(scene: Scene, window: Window, blocks: list[NDArray[Any]]) -> bytes:
    return scene.count(window, _cut_bands(window, window, blocks))


def _survey_again(scene: Scene, earlier: Survey, counts: list[bytes], patches: list[list[Part]]) -> Survey:
    return scene.survey(counts, patches) if earlier.missing else earlier


def _run(scene: Scene, window: Window, outer_axes: int, survey: Survey, parts: list[list[Part]]) -> NDArray[np.float32]:
    if survey.missing:
        raise BipoleError("the survey still lacks some pixels after the rounds that it asked for")
    result = scene.run_chunk(window, survey.file, [part for some in parts for part in some])
    return result.reshape((1,) * outer_axes + result.shape)
