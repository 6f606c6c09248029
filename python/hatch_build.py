"""Puts the bipole command into the wheel, for the platform that GOOS and GOARCH name, or else for this one.

It is built here, unless BIPOLE_BUILT names a folder that scripts/binary.sh has filled.
"""
from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CHECKOUT = Path(__file__).resolve().parent.parent
GO = os.environ.get("GO", "go")
# The Linux binaries load glibc, but need no symbol of a later version. Go sets the oldest macOS.
TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64", "linux/arm64": "manylinux_2_17_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64", "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64", "windows/arm64": "win_arm64",
}


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True).stdout.strip()


def version() -> str:
    """The commit's tag, or the last one and the commit's time, so that pip takes a later commit for a later version."""
    if not shutil.which("git"):
        return "0.0.0"
    describe = "git", "describe", "--tags", "--match=v[0-9]*"
    if tag := output_of(*describe, "--exact-match"):
        return tag[1:]
    return f"{output_of(*describe, '--abbrev=0')[1:] or '0.0.0'}.post{output_of('git', 'log', '-1', '--format=%ct') or 0}"


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("the package carries a compiled command, so it cannot be installed as editable")
        if not shutil.which(GO):
            raise RuntimeError("building bipole needs Go: install that, or a wheel that `make dist` has built")
        platform = "/".join(output_of(GO, "env", "GOOS", "GOARCH").split())
        if platform not in TAGS:
            raise RuntimeError(f"there is no wheel for {platform}: choose from {', '.join(TAGS)}")
        self.scratch = tempfile.TemporaryDirectory()
        built = os.environ.get("BIPOLE_BUILT")
        if not built:
            built = self.scratch.name
            subprocess.run(["sh", "scripts/binary.sh", built], cwd=CHECKOUT, check=True)
        for name in ("bipole.exe" if platform.startswith("windows") else "bipole", "LICENSE"):
            build_data["force_include"][os.path.join(built, name)] = f"bipole/bin/{name}"
        build_data.update(tag=f"py3-none-{TAGS[platform]}", pure_python=False)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
