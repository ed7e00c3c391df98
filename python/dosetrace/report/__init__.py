"""Pictures of results, and HTML reports."""

from dosetrace.report._plots import plot, plot_beats, plot_cocaine, plot_overdose
from dosetrace.report._write import write

__all__ = ["plot", "plot_beats", "plot_cocaine", "plot_overdose", "write"]
