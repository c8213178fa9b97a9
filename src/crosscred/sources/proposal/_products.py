"""Finding the product of each row: in a column, in the headers or in the file's name."""

from collections.abc import Sequence
from dataclasses import replace

from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.formats._headers import match_headers
from crosscred.sources.proposal._draft import Draft
from crosscred.sources.proposal._layouts import lists_products

_NO_PRODUCT = words.Words(r"""
    poli[cs]* experience contacts renewals? data export extract sheet panel book quotes campaign \d+
    jan feb mar apr may jun jul aug sep oct nov dec
""")
_COUNT = words.Words("n nb num no count claims? skader schaden")
_KIND_OF_FIGURE = words.MONTHLY | words.Words(r"""
    total annual gross net written earned previous prev last prior next new old offered market pure
    technical base final tax renewal expected amount cost paid incurred open closed large nil at
    fault own other free bonus of year years eur gbp usd \d+
""")


def name_product(draft: Draft, cover: Sequence[Draft]) -> None:
    """Find the product of a file whose headers do not show one."""
    if "product" not in draft.columns or "product" in draft.headers:
        return
    label = words.to_words(draft.specimen.label).split()
    if draft.table == "claims":  # needed only to tell two systems' claims apart
        held = {str(d.keys["product"]) for d in cover if "product" in d.keys}
        held |= {level for d in cover if "product" in d.headers for level in d["product"].levels}
        if named := [product for product in sorted(held) if words.to_words(product) in label]:
            draft.keys["product"] = named[0]
        elif columns := [c for c in draft.free if c.levels and c.levels.keys() <= held]:
            draft.headers["product"] = columns[0].header
    elif known := [word for word in label if words.PRODUCT.is_all_of(word)]:
        draft.keys["product"] = "_".join(known)
    elif columns := list(filter(lists_products, draft.free)):
        draft.headers["product"] = columns[0].header
    elif name := "_".join(word for word in label if not _NO_PRODUCT.is_all_of(word)):
        draft.keys["product"] = name
        draft.questions.append(
            f"Are all rows of {draft.specimen.name} of one product? It is named after the file. "
            "If a column has the product, name that under columns instead."
        )


def split_wide(draft: Draft) -> list[Draft]:
    """Return an entry for each product that has its own column, such as `motor_premium`."""
    if "product" in draft.headers:
        return []
    is_yearly = draft.table == "experience"
    name, figure = ("claim_count", _COUNT) if is_yearly else ("premium", words.PREMIUM)
    shared = {key: h for key, h in draft.headers.items() if key != name}
    entries: list[Draft] = []
    for header, column in draft.specimen.columns.items():
        parts = words.to_words(header).split()
        rest = [word for word in parts if not (figure.is_all_of(word) or word == "amt")]
        is_figure = 0 < len(rest) < len(parts) and not any(map(_KIND_OF_FIGURE.is_all_of, rest))
        if (
            is_figure
            and header not in shared.values()
            and (column.has_numbers or not len(column.distinct))
        ):
            own = {name: header} | (_own_columns(draft, header, rest) if is_yearly else {})
            questions = [] if entries else [q for q in draft.questions if f" {name} " not in q]
            keys = draft.keys | {"product": "_".join(rest)}
            entries.append(replace(draft, headers=shared | own, keys=keys, questions=questions))
    return entries


def _own_columns(draft: Draft, count: str, product: Sequence[str]) -> dict[str, str]:
    """The product's other columns in a wide yearly table."""
    by_rest = {}
    for header in draft.specimen.columns:
        parts = words.to_words(header).split()
        if header != count and set(product) <= set(parts):
            rest = " ".join(word for word in parts if word not in product)
            by_rest["exposure" if rest == "years" else rest] = header
    found = match_headers(["exposure", "claim_amount", "premium"], list(by_rest))
    return {name: by_rest[rest] for name, rest in found.items()}
