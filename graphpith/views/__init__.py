"""What people see: the report, plots and notebook display.

`pages` reduces a result to panels whose size does not grow with the graph. The report and the plots draw the same
panels, so they agree.
"""

from graphpith.views.notebook import notebook_html
from graphpith.views.plots import plot
from graphpith.views.report import write_report

__all__ = ["notebook_html", "plot", "write_report"]
