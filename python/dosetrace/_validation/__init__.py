"""The figures of docs/accuracy.md, from whichever data sets a folder holds."""

from dosetrace._validation._parts import page_of, plan

__all__ = ["page_of", "plan"]
