"""Deciding which input table each file holds."""

from collections.abc import Sequence

from crosscred.config import ValidationSettings
from crosscred.schema import INPUTS
from crosscred.sources.audit._consent import read_consent
from crosscred.sources.audit._vocabulary import LIST_OF_REFUSALS, Words
from crosscred.sources.formats._headers import fold, match_headers
from crosscred.sources.proposal import _values
from crosscred.sources.proposal._draft import Draft
from crosscred.sources.proposal._layouts import find_claim_layout, find_policy_layout
from crosscred.sources.proposal._products import name_product, split_wide
from crosscred.sources.proposal._survey import Specimen

_FILE_NAMES = {
    "policies": Words("poli[cs]* poliz* polis* contracts? contrat* *vertrag* *vertraege bestand"),
    "claims": Words("claims? losses *skade* *schaden* *schaeden schades? sinistr* siniestro*"),
    "experience": Words("experience panel"),
    "customers": Words("customers? client* kunde* klant* members? people polic?y_holders?"),
    "contacts": Words("contacts? contact_log campaigns? calls"),
    "areas": Words("areas? post_codes? zip_codes?"),
    "renewals": Words("renewals?"),
}
_FOUND_BY_VALUES = ("may_contact", "effective_date", "snapshot_date", "item_id", "merged_into")
"""Names alone would put these wrongly, unless they are the column's own."""
_COVER = ("policies", "experience")
_ONE_KEY = ("customers", "areas")


def draft_entries(specimens: Sequence[Specimen]) -> tuple[list[Draft], list[Specimen]]:
    """Return the entries that the files seem to call for, and the files that fit no table.

    The tables of cover come first, since their ids show what the other files are.
    """
    usable = [s for s in specimens if not LIST_OF_REFUSALS.occur_in(s.label)]
    cover: list[Draft] = []
    rest = []
    for specimen in usable:
        draft = _choose(specimen, [])
        if draft and draft.table in _COVER:
            cover.append(draft)
        else:
            rest.append(specimen)
    others = [draft for specimen in rest if (draft := _choose(specimen, cover))]
    drafts = [entry for draft in cover for entry in _by_product(draft)]
    for draft in others:
        name_product(draft, drafts)
        if draft.table == "claims":
            find_claim_layout(draft, drafts)
        if draft.table == "customers":
            _read_consent(draft)
    _make_lookups([draft for draft in others if draft.table == "customers"])
    drafts += others
    used = {draft.specimen.name for draft in drafts}
    return drafts, [specimen for specimen in specimens if specimen.name not in used]


def _choose(specimen: Specimen, cover: Sequence[Draft]) -> Draft | None:
    """The table whose required columns the file has most fully, if it has enough of any."""
    drafts = [_draft_as(table, specimen, cover) for table in INPUTS]
    is_plausible, *_ = _rank(best := max(drafts, key=_rank))
    return best if is_plausible else None


def _draft_as(table: str, specimen: Specimen, cover: Sequence[Draft]) -> Draft:
    draft = Draft(table, specimen)
    own_names = {fold(header): header for header in specimen.columns}
    draft.headers = {
        name: own_names[fold(name)] for name in draft.columns if fold(name) in own_names
    }
    for name, column in draft.columns.items():
        if name not in draft.headers and name not in _FOUND_BY_VALUES:
            free = [c.header for c in draft.free if match_headers([name], [c.header])]
            suited = [h for h in free if _values.suits(specimen.columns[h], column)]
            draft.headers |= match_headers([name], suited)
    _values.complete(draft, cover)
    if table == "policies":
        find_policy_layout(draft)
    return draft


def _rank(draft: Draft) -> tuple[bool, bool, float]:
    """Whether a draft is plausible, whether its file's name settles it, and how well it fits."""
    missing = [name for name in draft.missing if name != "product"]
    if draft.table == "experience" and len(split_wide(draft)) > 1:
        missing = [name for name in missing if name != "claim_count"]
    found = len(draft.found(draft.required)) + len(draft.found(["snapshot_date", "effective_date"]))
    optional = len(draft.headers) - found
    is_named = _FILE_NAMES[draft.table].occur_in(draft.specimen.label)
    is_guesswork = 2 * len(draft.questions) > len(draft.headers) + 1
    if missing:
        is_fair = found > len(missing) and not is_guesswork
    elif draft.table in _ONE_KEY:
        is_fair = is_named or _is_keyed(draft, has_more=optional > 0)
    else:
        is_fair = found >= 3 or not is_guesswork
    is_plausible = is_fair or (is_named and found > 0)
    is_settled = is_named and is_fair and not missing and draft.table not in _ONE_KEY
    fit = found + 0.5 * optional - len(missing) - 0.75 * len(draft.questions) + is_named
    return is_plausible, is_settled, fit


def _is_keyed(draft: Draft, *, has_more: bool) -> bool:
    """Whether the one required column, which many tables have, is this file's key."""
    repeats = draft.specimen.count_repeats(draft.found([*draft.required, "valid_from"]))
    return repeats <= 0.05 * draft.specimen.rows and (has_more or draft.table == "customers")


def _by_product(draft: Draft) -> list[Draft]:
    if len(wide := split_wide(draft)) > 1:
        return wide
    name_product(draft, [])
    return [draft]


def _read_consent(draft: Draft) -> None:
    """Map the one column that plainly is consent. Any doubt is left to the trial's question."""
    columns = [draft["may_contact"]] if "may_contact" in draft.headers else draft.free
    found = [consent for column in columns if (consent := read_consent(column))]
    if len(found) == 1 and found[0].is_plain and (meanings := found[0].meanings):
        draft.headers["may_contact"] = found[0].column.header
        usual = ValidationSettings().consent_values
        if any((value.casefold() in usual) != (said == "yes") for value, said in meanings.items()):
            draft.keys["values"] = {"may_contact": dict(meanings)}


def _make_lookups(customers: list[Draft]) -> None:
    """Keep as customers the file with consent, and join the others that list the same people."""
    customers.sort(
        key=lambda d: ("may_contact" not in d.headers, -len(d.headers), -d.specimen.rows)
    )
    for draft in customers[1:]:
        if "may_contact" in draft.headers or "customer_id" in (
            *draft.missing,
            *customers[0].missing,
        ):
            continue
        if _values.overlap(draft["customer_id"], customers[0]["customer_id"]) > 0.5:
            draft.table, draft.keys = "lookups", {"key": "customer_id"}
            draft.headers = {"customer_id": draft.headers["customer_id"]}
