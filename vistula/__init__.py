"""Vistula, a FIX 4.4 exchange simulator.

The names exported here are the public Python API. Every submodule is internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
