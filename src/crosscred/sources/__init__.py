"""Insurers' files and queries, read as they come and validated as of a month's last day.

A source goes through these steps, each in a module or two: it is found (`_origins`), read into
text by the reader for its format, cut to the wanted columns (`_extract`), parsed and checked cell
by cell (`_parsing`), judged across rows and tables (`_rules`, `_claims`), and accounted for.
"""

from crosscred.sources._fingerprint import fingerprint
from crosscred.sources._intake import Inspection, Tables, consent, inspect, read
from crosscred.sources._origins import files, files_beside, protect
from crosscred.sources._proposal import Proposal, propose
from crosscred.sources._reading import Reading
from crosscred.sources._starting import start_project

__all__ = [
    "Inspection",
    "Proposal",
    "Reading",
    "Tables",
    "consent",
    "files",
    "files_beside",
    "fingerprint",
    "inspect",
    "propose",
    "protect",
    "read",
    "start_project",
]
