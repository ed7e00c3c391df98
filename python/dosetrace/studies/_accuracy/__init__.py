"""The figures of docs/accuracy.md, from whichever data sets a folder holds."""
