import subprocess

import numpy as np
import pytest

from bipole._worker import PROGRAM


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def speckled():
    """Makes four looks of intensity, on ground that brightens to the right, with a bright field."""
    def make(*shape, seed=1):
        ground = np.broadcast_to(np.linspace(0.05, 0.4, shape[-1]), shape).copy()
        ground[..., 30:90, 40:100] *= 4
        return (ground * np.random.default_rng(seed).gamma(4, 1 / 4, shape)).astype(np.float32)
    return make


@pytest.fixture
def command():
    """Runs a command line on an array, as a file."""
    def run(name, values, *flags):
        np.save("in.npy", values)
        subprocess.run([PROGRAM, name, "in.npy", "-o", "out.npy", "--overwrite", "--quiet", *flags], check=True)
        return np.load("out.npy")
    return run
