"""Wind-turbine reliability from fault trees, through Bayesian networks.

The names in ``__all__`` are the public interface, and ``__init__.pyi`` lists them. Other modules are internal.
"""

import sys as _sys
from importlib import import_module as _import_module

from lazy_loader import attach_stub as _attach_stub

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)

if "IPython" in _sys.modules:
    _import_module("windbn.app.notebook").install()
