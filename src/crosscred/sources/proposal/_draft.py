"""An entry of `[sources]` while it is being worked out."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from crosscred.schema import INPUTS, Column
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._headers import fold
from crosscred.sources.proposal._survey import Specimen

_REQUIRED = {
    "policies": ("policy_id", "product", "start_date", "customer_id", "end_date"),
    "claims": ("claim_id", "policy_id", "loss_date"),
    "experience": ("customer_id", "product", "year", "claim_count"),
}


@dataclass
class Draft:
    """What is known so far of one file as one table.

    Attributes:
        table: The input table.
        specimen: The file.
        headers: The header of each column that has been found.
        keys: The entry's other keys.
        questions: What had to be guessed.
    """

    table: str
    specimen: Specimen
    headers: dict[str, str] = field(default_factory=dict)
    keys: dict[str, object] = field(default_factory=dict)
    questions: list[str] = field(default_factory=list)

    def __getitem__(self, name: str) -> Profile:
        return self.specimen.columns[self.headers[name]]

    @property
    def columns(self) -> dict[str, Column]:
        """The table's columns, by name."""
        table = INPUTS.get(self.table)
        return {c.name: c for c in (*table.columns, *table.if_supplied)} if table else {}

    @property
    def required(self) -> list[str]:
        """The columns that the file must have in its layout."""
        names = _REQUIRED.get(self.table) or [
            name
            for name, column in self.columns.items()
            if not column.may_be_blank and name != "may_contact"
        ]
        spared = ("start_date", "end_date") if self.keys.get("layout") else ()
        return [name for name in names if name not in spared]

    @property
    def missing(self) -> list[str]:
        """The required columns that are not found yet."""
        return [name for name in self.required if name not in {*self.headers, *self.keys}]

    @property
    def free(self) -> list[Profile]:
        """The file's columns that stand for nothing yet."""
        taken = set(self.headers.values())
        return [column for header, column in self.specimen.columns.items() if header not in taken]

    def found(self, names: Iterable[str]) -> list[str]:
        """The headers of those of the columns that are found."""
        return [self.headers[name] for name in names if name in self.headers]

    def guess(self, name: str, column: Profile) -> None:
        """Take a column by its values alone, and ask whether that is right."""
        self.headers[name] = column.header
        self.questions.append(
            f"Is {column.header!r} the {name} of {self.specimen.name}? Only its values suggest it."
        )

    def to_keys(self) -> dict[str, object]:
        """All the entry's keys, as they stand in the settings."""
        renamed = {name: h for name, h in self.headers.items() if fold(h) != fold(name)}
        keys = {"path": self.specimen.path, "sheet": self.specimen.sheet, "columns": renamed}
        return {key: value for key, value in (keys | self.keys).items() if value}
