"""Wind-turbine reliability from fault trees, through Bayesian networks.

The names in ``__all__`` are the public interface, and ``__init__.pyi`` lists them. Other modules are internal.
"""

import sys as _sys

from lazy_loader import attach_stub as _attach_stub

from windbn.base.display import shows_values_of as _shows_values_of

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)


@_shows_values_of("windbn.model")
@_shows_values_of("windbn.studies.compile")
def _as_picture(model: object) -> str | None:
    """Show a fault tree or its network in a notebook. Their own folders lie below the code that draws them."""
    from windbn.app.notebook import picture

    return picture(model)


if "IPython" in _sys.modules:
    from windbn.app.notebook import install as _install

    _install()
