"""Simulate Taenia solium transmission and control in a village."""

import lazy_loader

from cystiagent.stopping import stoppable as _stoppable
from cystiagent.version import __version__ as __version__

# The public names are listed in __init__.pyi, and imported on first use so that `--help` is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = _stoppable(__getattr__)
