"""The cost of a call on a small array. Run it with `make bench-python`."""
import platform
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable

import numpy as np

import bipole
from bipole._worker import PROGRAM


def milliseconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    names = [line.partition(":")[2].strip() for line in info.read_text().splitlines() if line.startswith("model name")] if info.exists() else []
    return names[0] if names else platform.processor()


def main() -> None:
    random = np.random.default_rng(1)
    first = milliseconds(lambda: bipole.despeckle(np.ones((64, 64), np.float32), filter="boxcar"), 1)
    print(f"{processor()}; the first call, which starts the worker: {first:.0f} ms\n")
    print("| array | filter | a call, ms | the command on a file, ms | ratio |\n|---|---|--:|--:|--:|")
    for side, name in ((64, "lee"), (64, "fill"), (512, "fill")):
        scene = random.gamma(4, 0.05, (side, side)).astype(np.float32)
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "in.npy"), scene)
            command = [PROGRAM, "despeckle", "in.npy", "-o", "out.npy", "--filter", name, "--overwrite", "--quiet"]
            process = milliseconds(lambda: subprocess.run(command, cwd=folder, check=True), 31)
        call = milliseconds(lambda: bipole.despeckle(scene, filter="lee" if name == "lee" else "fill"), 31)
        print(f"| {side}×{side} | `{name}` | {call:.1f} | {process:.1f} | {call / process:.2f} |")


if __name__ == "__main__":
    main()
