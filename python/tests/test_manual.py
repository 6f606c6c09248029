"""The installed package does what its page shows."""
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import numpy as np

import bipole
from bipole import _functions

PAGE = Path(__file__).parents[2] / "docs" / "python.md"
COMMAND = Path(sys.executable).with_name("bipole")


def test_the_examples_run():
    subprocess.run([COMMAND, "demo", "--geocode"], check=True)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.S)), names)
    assert Path("clean.tif").exists() and Path("picture.tif").exists()
    assert names["series"].std() < names["dates"].std() / 3 and names["lee"].std() < names["dates"].std() / 2
    np.testing.assert_allclose(names["clean"], bipole.despeckle(names["scene"]), rtol=2e-3)


def test_the_command_keeps_its_exit_status():
    assert subprocess.run([sys.executable, "-m", "bipole", "despeckle"], capture_output=True).returncode == 2


def test_the_types_list_the_commands_filters():
    listed = re.search(r"the filter's name: (.*) \(default", subprocess.check_output([COMMAND, "despeckle", "--help"], text=True))
    assert set(listed[1].split(", ")) == {*get_args(_functions.Filter), "quegan"}
