"""A simulated insurer whose truth is known, for demonstrations, tests and benchmarks."""

from crosscred.simulate._book import Book, Truth, book
from crosscred.simulate._catalogue import CONTACT_COSTS
from crosscred.simulate._project import is_untouched, write_project

__all__ = ["CONTACT_COSTS", "Book", "Truth", "book", "is_untouched", "write_project"]
