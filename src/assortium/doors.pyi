# Each is imported when it is first called, so that a lower layer never loads a higher one.
# The problem's classes take files and DataFrames:
from .io.products import products_from as products_from
from .io.rankings import rankings_from as rankings_from
from .io.rules import read_constraints as read_constraints
from .io.utilities import utilities_from as utilities_from

# A result shows its tables:
from .report.frames import tables as tables
from .report.frames import to_html as to_html
