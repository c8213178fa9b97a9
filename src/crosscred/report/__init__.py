"""The monthly report: one self-contained HTML file, and an index of all months."""

from crosscred.report._files import write
from crosscred.report._page import highlights, render
from crosscred.report._verdict import Read, Verdict

__all__ = ["Read", "Verdict", "highlights", "render", "write"]
