"""Proposes a project's `[sources]` from the headers and the values of a folder's files."""
