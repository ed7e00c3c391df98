"""Fuzzers of dosetrace's inputs: ``python -m fuzz TARGET --minutes N``. See docs/robustness.md."""
