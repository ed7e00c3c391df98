"""Samples that arrive from a sound device or a pipe."""
