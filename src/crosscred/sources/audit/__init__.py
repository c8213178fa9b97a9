"""Finds what was read without a fault, and probably not as it was meant.

A test judges a column's name and its values together, and speaks only where the month would be
wrong. It yields a `Suspicion`, which holds the settings that would settle it.
"""
