"""Cocaine from the ECG's morphology, after Natarajan et al. (2013)."""
