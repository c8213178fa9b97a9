"""The questions that `init` leaves in `crosscred.toml`, until someone answers them."""

from pathlib import Path

from crosscred.config import CONFIG_NAME
from crosscred.core import Findings

QUESTION = "# QUESTION: "


def list_questions(folder: Path) -> list[str]:
    """Return the first line of each question."""
    path = folder / CONFIG_NAME
    lines = (
        path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
        if path.is_file()
        else []
    )
    return [line.removeprefix(QUESTION) for line in lines if line.startswith(QUESTION)]


def find_open_questions(folder: Path, findings: Findings, *, has_errors: bool) -> None:
    """Note the open questions. Beside an error they are one too, since they may well explain it."""
    said = [finding.message.partition(". ")[0] for finding in findings]
    if questions := [
        text for text in list_questions(folder) if text.partition(". ")[0] not in said
    ]:
        findings.add(
            "open_question",
            "\n- ".join(
                [
                    f"{CONFIG_NAME} has lines marked QUESTION. Answer each there, and delete it.",
                    *questions,
                ]
            ),
            is_severe=has_errors,
        )
