"""What the other subpackages may use of `dosetrace.report` besides its public names."""

from dosetrace.report._drawing import figure_of, saved
from dosetrace.report._folder import REPORT_FILE, prepare_folder, write_folder
from dosetrace.report._heartbeats import beats_chart, morphology_chart
from dosetrace.report._page import DATA, GIVEN_DATA, Page, data_of
from dosetrace.report._table import Cell, Table
from dosetrace.report._write import require_html
