"""Cocaine from the heart rate's rise and recovery, after Hossain et al. (2014)."""
