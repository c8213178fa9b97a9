"""Insurers' files and queries, read as they come and validated as of a month's last day.

A source goes through these steps, each in a module or two: it is found (`_origins`), read into
text by the reader for its format, cut to the wanted columns (`_extract`), parsed and checked cell
by cell (`_parsing`), judged across rows and tables (`_rules`, `_claims`), and accounted for.
"""

from crosscred.sources._intake import Inspection, Tables, consent, inspect, read
from crosscred.sources._origins import files
from crosscred.sources._reading import Reading

__all__ = ["Inspection", "Reading", "Tables", "consent", "files", "inspect", "read"]
