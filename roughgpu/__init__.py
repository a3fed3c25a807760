"""Skin friction and heat transfer over rough walls, thousands to millions of cases at a time.

Names load on first use, so that the command line starts at once.
"""

import lazy_loader

# __init__.pyi lists the names.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
