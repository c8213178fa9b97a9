"""Refusals of contact that stand in a column which is not read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, is_among
from crosscred.config import Source
from crosscred.core import counted
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._profile import Profile, to_answer
from crosscred.sources.audit._suspicion import (
    Keys,
    SourceRows,
    Suspicion,
    common_levels,
    ignoring,
    quoted,
)
from crosscred.sources.formats._paste import to_paste, toml_lines
from crosscred.sources.shapes._reading import Reading

_TOPIC = words.PRIVACY | words.CONTACT
_QUALIFIER = words.PERMISSION | words.NEGATION
_ABOUT_CONTACT = _TOPIC | _QUALIFIER | words.CHANNEL | words.FILLER
_PHRASE = (
    words.REFUSAL | words.REFUSED | words.AGREEMENT | words.AGREED | words.CHANNEL | words.MARKETING
) | words.Words("all any requested of")
_AMBIGUOUS_PHRASE = words.Words("""
    tps ctps mps dns dnm dnd dnp *robinson* stop_list no_(contact|calls?|e?_mail|phone) suppress*
    reservasjon*
""")
"""As a value under any header, these may be a product's code, or a call that was not answered."""
_NUMBER_OF = words.Words("no nr")
_ANSWER = words.REFUSAL | words.AGREEMENT


@dataclass(frozen=True)
class Consent:
    """What a column that looks like consent says.

    Attributes:
        column: The column.
        may_refuse: (rows,) Whether the row is a refusal, or might be one.
        meanings: "yes" or "no" for each value, if they can all be told and shown in a log.
        filled_means: "yes" or "no" where any value means that, and a blank the other.
    """

    column: Profile
    may_refuse: Bools
    meanings: Mapping[str, str] | None = None
    filled_means: str | None = None

    @property
    def is_plain(self) -> bool:
        """Whether its values are yes and no, and its header says which way they go."""
        return bool(self.column.answers) and _read_header(self.column.header) is not None

    def count_refusals(self, is_reached: Bools, audience: "Audience") -> int:
        """How many of the rows about someone who may get an offer seem to refuse."""
        if self.filled_means == "yes" and not audience.is_everyone:
            return 0  # the day of a consent that is read
        return int((self.may_refuse & is_reached).sum())

    def to_sql(self) -> str | None:
        """An expression that is "yes" or "no" for each row, if the values can be told."""
        cell = f"coalesce(trim({quoted(self.column.header)}), '')"
        if self.filled_means:
            return f"if({cell} {'<>' if self.filled_means == 'yes' else '='} '', 'yes', 'no')"
        if self.meanings is None:
            return None
        agreed = [
            value.replace("'", "''") for value, said in self.meanings.items() if said == "yes"
        ]
        return f"""if({cell} in ('{"', '".join(agreed or ["yes"])}'), 'yes', 'no')"""


@dataclass(frozen=True)
class Audience:
    """Who may get an offer as the sources are read now.

    Attributes:
        customers: The validated table.
        policies: The same.
        readings: All sources.
    """

    customers: pd.DataFrame
    policies: pd.DataFrame
    readings: Sequence[Reading]

    @property
    def is_everyone(self) -> bool:
        """Whether no consent is read at all."""
        return "may_contact" not in self.customers

    def includes(self, customer_ids: pd.Series) -> Bools:
        """Whether each of these customers may get an offer."""
        if self.is_everyone:
            return np.ones(len(customer_ids), bool)
        return is_among(customer_ids, self._ids)

    def includes_rows(self, reading: Reading) -> Bools:
        """Whether each known row of a source is about someone who may get an offer."""
        cells, customers = reading.cells, self.customers
        if self.is_everyone or not {"customer_id", "policy_id"} & cells.keys():
            return np.ones(len(reading.row_numbers), bool)
        if reading.table == "customers" and "may_contact" in cells:
            agreed = customers[(customers["source"] == reading.source) & customers["may_contact"]]
            return np.isin(reading.row_numbers, agreed["row_number"])
        if ids := cells.get("customer_id"):
            return self.includes(ids.spellings)[ids.codes]
        held = self.policies.loc[self.includes(self.policies["customer_id"]), "policy_id"]
        return is_among(cells["policy_id"].spellings, held)[cells["policy_id"].codes]

    @cached_property
    def _ids(self) -> pd.Series:
        """Those whose latest row agrees, and every id that now stands for another."""
        latest = self.customers.sort_values("valid_from", na_position="first")
        latest = latest.drop_duplicates("customer_id", keep="last")
        ids = [latest.loc[latest["may_contact"].astype(bool), "customer_id"]]
        for cells in (reading.cells for reading in self.readings):
            if "merged_into" in cells:
                ids.append(cells["customer_id"].take(~cells["merged_into"].is_blank).spellings)
        return pd.Series(pd.concat(ids))


def read_consent(column: Profile) -> Consent | None:
    """Return what a column says, if its name and its values together look like consent."""
    if column.is_named(words.OTHER_PURPOSE) and not column.is_named(words.MARKETING):
        return None
    is_refusal = _read_header(column.header)
    is_named = is_refusal is not None
    is_hinted = column.is_named(words.PRIVACY) and _ABOUT_CONTACT.make_up(column.header)
    if (is_named or is_hinted) and column.levels and not _is_count(column):
        said = {level: _agrees(level, is_refusal=bool(is_refusal)) for level in column.levels}
        told = sum(column.levels[level] for level in said if said[level] is not None)
        if told >= 0.5 * column.is_filled.sum() and (is_named or None not in said.values()):
            return _from_levels(column, said, does_blank_agree=is_refusal or _only_refuses(said))
        if column.is_named(_ANSWER) and not (column.is_named(words.ABOUT) or column.has_dates):
            return _from_unknown_codes(column, said, is_refusal=bool(is_refusal))
    if column.is_named(_ANSWER) and not column.is_named(words.ABOUT) and column.has_dates:
        is_dated = np.isfinite(column.days) | ~column.is_kept
        if is_refusal:
            return Consent(column, is_dated, filled_means="no")
        return Consent(column, ~is_dated, filled_means="yes")
    return _from_phrases(column)


def find_unread_consent(source: SourceRows, audience: Audience) -> Iterator[Suspicion]:
    """Suspect each unused column in which someone who may get an offer seems to refuse."""
    reading = source.reading
    found = [consent for column in source.unused_in_file if (consent := read_consent(column))]
    is_reached = audience.includes_rows(reading) if found else np.zeros(0, bool)
    for consent in found:
        if not (rows := consent.count_refusals(is_reached, audience)):
            continue
        header = consent.column.header
        evidence = (
            f"{header!r} looks like consent, and is not read. By it, {counted(rows, 'row')} may "
            "be of customers who refused, and would get offers."
        )
        if reading.table == "customers":
            cure = _in_customers(source, consent)
            is_sure = len(found) == 1 and consent.is_plain and not source.header("may_contact")
            yield source.suspect(
                "unread_consent", f"{evidence} To read it,", cure, ignoring(header), is_sure=is_sure
            )
        else:
            advice = advise_moving(
                consent, reading.entry, reading.source, source.header("customer_id"), audience
            )
            yield source.suspect("unread_consent", f"{evidence} {advice}", None, ignoring(header))


def customers_entry(consent: Consent, entry: Source, path: str, id_header: str) -> Keys | None:
    """Return the keys of a customers entry that reads the consent in another table's file.

    A customer who refuses on any row has refused. None if that cannot be written.
    """
    sql = consent.to_sql()
    if not (sql and id_header) or entry.url or entry.select or " + " in id_header:
        return None
    kept = entry.model_dump(include={"sheet", "encoding", "widths"}, exclude_defaults=True)
    select = (
        f"select {quoted(id_header)} as customer_id, min({sql}) as may_contact from source "
        "group by 1"
    )
    return {"path": entry.path or path, **kept, "select": select}


def advise_moving(
    consent: Consent, entry: Source, path: str, id_header: str, audience: Audience
) -> str:
    """Return the advice on consent that stands outside the customers table."""
    keys = customers_entry(consent, entry, path, id_header)
    present = [reading for reading in audience.readings if reading.table == "customers"]
    has_history = any(reading.headers.keys() & {"valid_from", "merged_into"} for reading in present)
    if keys is None or not audience.is_everyone or has_history or len(present) > 1:
        return "Bring those refusals into the column may_contact of the customers table."
    advice = f"To read it into the customers table, {to_paste('customers', None, **keys)}"
    for reading in present:
        lookup: Keys = {"path": reading.entry.path or reading.source, "key": "customer_id"}
        if "customer_id" in reading.entry.columns:
            lookup["columns"] = {"customer_id": reading.entry.columns["customer_id"]}
        advice += "\n    ".join(["", "[[sources.lookups]]", *toml_lines(lookup)])
        if reading.entry.model_fields_set:
            advice += f"\nThe lookup takes the place of the customers entry for {reading.source}."
    return advice


def _read_header(header: str) -> bool | None:
    """Whether a yes under this header refuses contact, or None if it does not say."""
    if words.REFUSAL.occur_in(header):
        return True
    is_qualified = _TOPIC.occur_in(header) and _QUALIFIER.occur_in(header)
    if words.AGREEMENT.occur_in(header) or (is_qualified and _ABOUT_CONTACT.make_up(header)):
        return words.NEGATION.occur_in(header)
    return None


def _agrees(level: str, *, is_refusal: bool) -> bool | None:
    """Whether a value allows contact. A phrase speaks for itself, a yes or no with its header."""
    if words.REFUSAL.occur_in(level) or words.REFUSED.occur_in(level):
        return False
    if (answer := to_answer(level)) is not None:
        return answer != is_refusal
    return (
        True
        if words.AGREEMENT.occur_in(level) or (words.AGREED.is_all_of(level) and not is_refusal)
        else None
    )


def _only_refuses(said: Mapping[str, bool | None]) -> bool:
    """Whether the values are phrases that refuse, so that a blank is the absence of a refusal."""
    return all(agrees is False and to_answer(level) is None for level, agrees in said.items())


def _is_count(column: Profile) -> bool:
    """Whether it holds more numbers than codes would, as `no_calls` does."""
    most = 2 if column.is_named(_NUMBER_OF) else 5
    return column.has_numbers and len(column.levels) > most


def _from_levels(
    column: Profile, said: Mapping[str, bool | None], *, does_blank_agree: bool
) -> Consent:
    agreed = [level for level in said if said[level]]
    may_refuse = np.where(column.is_filled, ~column.has(agreed), not does_blank_agree)
    unshown = {level for level in said if to_answer(level) is None and not _PHRASE.make_up(level)}
    unshown -= set(common_levels(column, list(said)))
    meanings = {level: "yes" if said[level] else "no" for level in sorted(said.keys() - unshown)}
    if does_blank_agree or not column.is_filled.all():
        meanings[""] = "yes" if does_blank_agree else "no"
    return Consent(column, may_refuse, meanings)


def _from_unknown_codes(
    column: Profile, said: Mapping[str, bool | None], *, is_refusal: bool
) -> Consent | None:
    """Any row may be a refusal, unless all rows are alike or a blank stands for no refusal."""
    has_blanks = not column.is_filled.all()
    if is_refusal and has_blanks and not any(said.values()):
        return Consent(column, column.is_filled, filled_means="no")
    if len(said) == 1 and not has_blanks and False not in said.values():
        return None
    return Consent(column, ~column.has([level for level in said if said[level]]))


def _from_phrases(column: Profile) -> Consent | None:
    """Values such as "do not call", under any header."""
    refusals = column.levels_that(
        lambda level: (
            _PHRASE.make_up(level)
            and words.REFUSAL.occur_in(level)
            and not _AMBIGUOUS_PHRASE.is_all_of(level)
        )
    )
    if not refusals:
        return None
    said = {level: level not in refusals for level in column.levels}
    consent = _from_levels(column, said, does_blank_agree=True)
    is_whole = consent.meanings is not None and said.keys() <= consent.meanings.keys()
    return consent if is_whole else Consent(column, consent.may_refuse)


def _in_customers(source: SourceRows, consent: Consent) -> Keys:
    header, present = consent.column.header, source.header("may_contact")
    sql = consent.to_sql()
    if present and sql:  # either column may refuse
        return source.replacing("may_contact", f"if({sql} = 'yes', {{}}, 'no')") | ignoring(header)
    if consent.filled_means:
        return source.selecting(f"*, {sql} as may_contact") | ignoring(header)
    meanings = consent.meanings or {"<its code for yes>": "yes", "<its code for no>": "no"}
    return {"columns": {"may_contact": header}, "values": {"may_contact": meanings}}
