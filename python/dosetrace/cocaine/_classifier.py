"""The names under which pickles of dosetrace 0.1.0 look for the classifier."""

from dosetrace.cocaine._morphology._classifier import MorphologyClassifier, _Line

__all__ = ["MorphologyClassifier", "_Line"]
