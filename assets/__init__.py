"""The Dagster assets, a file for each stage."""
