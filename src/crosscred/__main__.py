"""`python -m crosscred` is the `crosscred` command."""

from crosscred.pipelines.cli import main

main()
