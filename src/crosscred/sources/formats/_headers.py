"""Comparing headers with column names. Synonyms are only suggested: no source is read by them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

_NUMBER = "(id|no|nr|nbr|num|number|nummer|numero|key|ref|reference|code)"
_DATE = "(date|dt|dato|datum|data|fecha|day|on|at)"
_TERM = "(cover|coverage|policy|pol|term|period|risk|vertrags|versicherungs|forsikrings)"
_PREMIUM = "(prem(ium|ie|io)?|pra?e?mie|beitrag|prime|prima|skladka|[gn]wp)"


def _id(nouns: str) -> str:
    return f"({nouns}){_NUMBER}?|{_NUMBER}(de|di|du)?({nouns})"


def _date(events: str) -> str:
    return f"({events}){_DATE}?|{_DATE}(of|de|del|di|du|d)?({events})"


_SYNONYMS = {
    "customer_id": _id(
        "cust(omer)?|cliente?|klient|policyholder|holder|insured|party|member|kund(en?)?|klant|"
        "relatie|assure|asegurado|tomador|contraente|versicherungsnehmer|vn|partner|asiakas"
    ),
    "policy_id": _id(
        "policy|pol|police|polise?|polisy|polizza|poliza|apolice|contract|contrato?|vertrags?|"
        "versicherungsschein|vs|forsakrings?|aftale|avtale"
    ),
    "claim_id": _id("claim|clm|loss|skades?|schadens?|schade|sinistr[eo]|siniestro|szkody|vahinko"),
    "product": (
        "(product|prod|produ[ck]t[o]?|produit|prodotto|line|lob|lineofbusiness|branche?|sparte|"
        "ramo|classofbusiness)(name|code|cd|type)?"
    ),
    "start_date": _date(
        f"{_TERM}?(start|incept(ion)?|commencement|from|beginn?)|fra|von|ikraft[a-z]*|effet|debut|"
        "ingangs?|inicio|efecto|decorrenza|inizio"
    )
    + f"|{_TERM}?eff(ective)?{_DATE}?",
    "end_date": _date(
        f"{_TERM}?(ende?|exp(iry|iration|ires)?|to|until|ablauf)|slutt?|til|bis|udloe?bs?|utlops?|"
        "ophors?|fin|echeance|eind|vencimiento|scadenza|fine"
    ),
    "loss_date": _date(
        "loss|accident|occurrence|occurred|incident|claim|event|skades?|schadens?(tag)?|schade|"
        "survenance|sinistr[eo]|siniestro|ocurrencia|accadimento"
    )
    + "|dol",
    "report_date": _date(
        "report|reported|notified|notification|fnol|anmeldt?|anmeldelses?|melde|meldt|meldings?|"
        "declaration|declaracion|denuncia"
    ),
    "valuation_date": _date("valuation|valued"),
    "close_date": _date("closed?|closing|cloture"),
    "booking_date": _date("booking|booked|buchungs|bogforings"),
    "amount": (
        "(claim|total|loss|gross)?(amount|amt|cost|incur(red)?(amount|amt)?)|(skade)?(belob|belop+)|"
        "(schadens?)?(betrag|aufwand|hohe)|erstatning|(schade)?bedrag|montant|cout|importe|importo"
    ),
    "premium": (
        f"(ann(ual(i[sz]ed)?)?|gross|total|(gross)?written|wrtn|monthly|a?ars|jahres|monats|jaar)?{_PREMIUM}"
        "(amount|amt|annuelle|anual|annuo)?"
    ),
    "year": "(calendar|cal|accident|policy)?(year|yr)|a?ar|jahr|jaar|annee|exercice|an+o",
    "exposure": "(earn(ed)?)?(exposure|expo)|exposition|exposicion|duration|policyyears",
    "claim_count": (
        "(n|nb|num|no|numberof)claims?|(claims?|clm)(count|cnt|nb)|claims|antalskader|schadenanzahl|"
        "anzahlschae?den|nbsinistres?|aantalschades?"
    ),
    "claim_amount": (
        "(claims?|clm|(incur(red)?)?loss)(amount|amt|cost)|amount|incurred|losses|schadenaufwand|"
        "skadeudgift"
    ),
    "postcode": "(postal|post|zip)(code|nr|nummer)|zip|plz|codepostal|codigopostal",
    "contact_date": f"(contact|call|offer){_DATE}",
    "sold": "sale|accepted|converted|solgt",
    "valid_from": "(valid|effective)(from|since)",
    "previous_premium": f"(prev|previous|last|old|expiring){_PREMIUM}|{_PREMIUM}(last|prev|old)",
    "offered_premium": f"(offered|renewal|new){_PREMIUM}|{_PREMIUM}(final|offered|new)",
    "market_premium": f"{_PREMIUM}market",
    "latitude": "lat",
    "longitude": "long?|lng",
}
"""What else a column is often called, as patterns for a folded header without accents."""
_PLAIN_LETTERS = str.maketrans(
    {"æ": "ae", "Æ": "AE", "œ": "oe"} | dict(zip("øØłŁđðı", "oOlLddi", strict=True))
)
_UNIT = re.compile(r"\s*[(\[].*[)\]]$|[ _](EUR|USD|GBP|DKK|SEK|NOK|CHF)$", re.IGNORECASE)


def fold(name: str) -> str:
    """A header in lower case, with letters and digits only: `Customer ID` equals `customer_id`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def without_accents(text: str) -> str:
    """Text with plain letters for those that have marks: `Ophør` becomes `Ophor`."""
    letters = unicodedata.normalize("NFKD", text.translate(_PLAIN_LETTERS))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def nearest(name: str, header: Sequence[str], cutoff: float) -> str | None:
    """The header that most resembles a name, if any does."""
    by_fold = {fold(cell): cell for cell in header}
    matches = get_close_matches(fold(name), by_fold, n=1, cutoff=cutoff)
    return by_fold[matches[0]] if matches else None


def match_headers(names: Sequence[str], header: Sequence[str]) -> dict[str, str]:
    """The likely header of each column: its name, else a synonym. No header is used twice."""
    found: dict[str, str] = {}
    plain = {cell: fold(without_accents(_UNIT.sub("", cell))) for cell in header}
    patterns: Mapping[str, str]
    for patterns in ({name: fold(name) for name in names}, _SYNONYMS):
        for name in [name for name in names if name in patterns and name not in found]:
            free = (cell for cell in header if cell not in found.values())
            fitting = (cell for cell in free if re.fullmatch(patterns[name], plain[cell]))
            if match := next(fitting, None):
                found[name] = match
    return found
