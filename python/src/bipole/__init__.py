"""Despeckle, enhance, calibrate and geocode SAR scenes, from arrays or from files.

Every function runs the bipole command that this package carries. Its keywords are that
command's flags and parameters, with _ for -: `bipole despeckle --help` lists them.
"""
from importlib import metadata as _metadata

from ._errors import BipoleError, BipoleWarning
from ._functions import calibrate, despeckle, enhance, geocode

__all__ = ["BipoleError", "BipoleWarning", "__version__", "calibrate", "despeckle", "enhance", "geocode"]
__version__: str = _metadata.version("bipole")
