"""A user's own `solver.py` or `codec.py` hides the package of that name. Say so, on import."""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("zeroerror_support", "channel_model", "channel_io", "solver", "codec", "channel_sim")

for _name in _PACKAGES:
    _found = find_spec(_name)
    if _found and _found.origin and Path(_found.origin).parent != Path(__file__).parents[1] / _name:
        raise ImportError(
            f"{_found.origin} hides zeroerror's own package {_name!r}: rename that file or folder"
        )
