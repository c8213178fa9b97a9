"""Insurers' words, in the languages of western and northern Europe and a few more.

They raise alerts and guide `init`. No source is read by them.
"""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from crosscred.sources.formats._headers import without_accents

_BREAK = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\d)(?=\D)|(?<=\D)(?=\d)"


@lru_cache(maxsize=4096)
def to_words(text: str) -> str:
    """Return lower-case words without accents: `OphørsDato2` becomes `ophors dato 2`."""
    parted = re.sub(_BREAK, " ", without_accents(text)).casefold()
    return " ".join(re.findall(r"[^\W_]+", parted))


@dataclass(frozen=True)
class Words:
    """The ways to say one thing, as regular expressions over `to_words`, parted by white space.

    Each must match whole words. `_` stands for a break that may be missing, and `*` for any
    letters: `opt_out` matches `OptOut` and `optout`, and `*storno*` matches `Vertragsstornodatum`.
    """

    patterns: str

    def __or__(self, other: "Words") -> "Words":
        return Words(f"{self.patterns} {other.patterns}")

    def occur_in(self, text: str) -> bool:
        """Whether the text has any of them."""
        return bool(self._part.search(to_words(text)))

    def is_all_of(self, text: str) -> bool:
        """Whether the text is just one of them."""
        return bool(self._part.fullmatch(to_words(text)))

    def make_up(self, text: str) -> bool:
        """Whether the text has nothing else."""
        words = to_words(text)
        return words.count(" ") < 12 and bool(self._whole.fullmatch(words))

    @cached_property
    def _either(self) -> str:
        return "|".join(self.patterns.split()).replace("_", " ?").replace("*", "[a-z]*")

    @cached_property
    def _part(self) -> re.Pattern[str]:
        return re.compile(rf"\b(?:{self._either})\b")

    @cached_property
    def _whole(self) -> re.Pattern[str]:
        return re.compile(rf"(?:(?:{self._either})(?: |$))+")


YES = Words("y yes true t x 1 j ja o oui s si sim tak ano igen kylla evet da wahr vrai sand ok on")
NO = Words("n no false f 0 nej nei nee nein non nao nie ne nem ei hayir falsch faux falsk off")
FILLER = Words(r"""
    is has f fl flg flag ind indicator yn y n jn cd code kode kod kz kennzeichen desc description
    text txt name current cur latest last the of for to de du la le \d+
""")
"""Words of a header that add nothing to its meaning."""

# Consent

_WAYS = (
    "contact(s|ing)?|call(s|ing)?|e?_mail(s|ing|ings)?|(tele)?phone|sms|post|solicit*|disturb|"
    "market*|mkt?g?|advert*|ads|promo*|offers|campaigns?|spam|newsletters?|cross_sell|approach"
)
REFUSAL = Words(f"""
    *opt(ed|s)?_outs? unsub* (do_not|don_t|dont|not_to|never|stop|block)_(bulk)?({_WAYS})
    uncontactable black_listed afgemeld abgemeldet afmeldt desinscri* desabonn*
    (no|non|not)_(market*|mkt?g?|advert*|ads|promo*|solicit*|spam|consent*|contactable)
    no_(contact|calls?|e?_mail(ing)?|phone|sms|offers) dnc dncl dns dnm dnd dnp tps ctps mps
    (market*|mkt?g|contact|mail|call)_(stop|block*|ban|object*|refus*|suppress*|exclu*|restrict*)
    (object*|refus*|suppress*|exclu*)_(to|of|from)?_(market*|mkt?g|contact|mail*|calls?)
    consent_(withdr*|revo*|refus*|denied) (withdr*|revo*|refus*)_consent
    suppress(ed|ions?)? *robinson* bloctel stop_(list|pub) bel_me_niet
    nix_(register*|sparr*|telefon)
    (werbe|werbung|kontakt|anruf|telefon)_(verbot|sperre|widerspruch|verweiger*|stopp?)*
    kein(e|en)?_(werbung|kontakt*|anruf*|marketing) sperrliste nicht_(anrufen|kontaktieren)
    reklam(e)?_(fri|beskytt*|sparr*|stop*|forbud|reserv*) ingen_(reklam*|kontakt|markeds*)
    (nej|nei)_(tak|takk|tack) (ma_)?(ikke|ej)_kontakt* kontakt(es)?_ikke reservasjon* *kielto
    ne_pas_(contacter|appeler|demarcher|solliciter)
    (refus|opposition)_(demarch*|prospect*|market*|pub*)
    geen_(reclame|marketing|contact|mailing*) niet_(bellen|benaderen|mailen)
    (no|nao|non)_(llamar|contact?ar|molestar|publicidad|contattare|chiamare|ligar) opposizion*
    (oposicion|baja)_(publicid*|comercial|marketing) sprzeciw* nie_(dzwonic|kontakt*)
""")
LIST_OF_REFUSALS = REFUSAL | Words("black_list* block_list stop_list objections? *widerspr* sperr*")
AGREEMENT = Words(f"""
    *consent* opt(ed|s)?_ins? contactable mailable marketable callable
    (may|can|ok|okay|allows?|allowed|accepts?|agrees?|agreed|wants?|permit*)_(to|be)?_({_WAYS})(ed)?
    ({_WAYS})_(ok|allow*|permi*|perm|agree*|accept*|approv*|authori*)
    permission_(to|for)?_({_WAYS}) *samtyk* *samtyck* *einwillig* *einverst* *zustimm*
    (werbe|kontakt)_(erlaubnis|freigabe) benaderbaar
    *toestemming* consens[oi] zgod[ay] souhlas* *suostumus markkinointi_lupa
    hozzajarul* (accord|autoris*|accepte)_(market*|contact|demarch*|prospect*|commerc*|pub*)
    (acepta|aceita|autoriza*|permite)_(market*|publicid*|contact*|comunica*) ma_kontaktes
    (markedsforing|kontakt|reklame)s?_(tilladelse|tillatelse|tilladt)
""")
MARKETING = Words("""
    (tele)?marketing mkt mktg direct_mail newsletters? advertising promotions cross_sell sales_calls
    werbung reklame? reclame markedsforing
    marknadsforing nyhedsbrev nyhetsbrev nieuwsbrief publicite publicidad demarchage prospection
    (contact|communication|comms?)_pref*
""")
PRIVACY = MARKETING | Words("permissions? opt subscribed gdpr dsgvo rgpd lopd privacy")
"""These mean consent only in a header that says little else, and over yes and no."""
CONTACT = Words("""
    contact* calls? e?_mail(s|ings?)? sms offers campaigns kontakt* anruf* gebeld bellen commercial*
""")
"""These mean consent only beside a word of `PERMISSION` or `NEGATION`."""
PERMISSION = Words("""
    ok may can by allow* permit* accepts agree* wants? receives? erlaub* freigabe tilladt mag worden
""")
NEGATION = Words(r"""
    (?<!yes\s)no(?!$|\sof) not non never stop block* object* refus* declin* exclu*(_from)? restrict*
    without
    kein* nicht ohne ikke ingen nej nei ej uden reservert geen niet sans pas opposi* sin sem senza
    rifiut* brak nie
""")
CHANNEL = Words("""
    e?_mail phone telephone tel sms post postal direct dm customer cust client status prefs?
    preferences? subscriber subscription list til mot
""")
OTHER_PURPOSE = Words("""
    medical health doctor gp credit bureau cookies? telematics? paperless e_billing e_docs? debit
    renew* repair* settle* subrog* planning building fire sprinklers? terms parental survey
    cover* excess deductible pension arbitration indexation glass breakdown roadside assistance
    gesundheit* schweigepflicht* bonitat* helbred* claims? ncd ncb address rating
""")
"""What else one may agree to, or opt out of."""
ABOUT = Words("""
    source channel version text wording id ref reference method type by form url ip reason
    updated changed modified checked reviewed asked count number end expir* until kilde quelle kanal
""")
"""A header with these describes an answer, and is not the answer."""
AGREED = Words("given granted agreed accepted allowed permitted subscribed active in erteilt")
REFUSED = Words("""
    refused declined denied withdrawn revoked objected blocked out not_(given|allowed|granted)
    widerrufen abgelehnt verweigert refuse
""")

# Policies and claims

CANCELLED = Words("""
    cancel* canc cncl* cxl* cnx terminat* surrender* *storn* *kundig* *kuendig* annul* anul*
    resili* *opsig* opsagt *oppsig* oppsagt uppsag* *royement* geroyeerd opzeg* opgezegd
    baja rescis* rescind* disdett* recesso irtisano* wypowiedz* rozwiaz* zrusen*
""")
ENDED = Words("""
    laps* expired ended inactive ceased closed off_(risk|cover) stop(ped)? actual_end
    exit* leav* left churn* *ophor*
    *opphor* upphor* afgang* abgang* beend* beeindig* erloschen abgelaufen udlobet sortie cessa*
    vencid[ao] scadut[ao] expire echu non_renew* not_renew*
""")
NEVER_IN_FORCE = Words("""
    quote[ds]? quotation proposal draft ntu not_taken(_up)? void(ed)? declined rejected deleted
    angebot antrag tilbud offerte? devis sans_effet cotizacion preventivo
""")
IN_FORCE = Words("""
    a active? activ[ao] actief actif attiv[ao] aktiv* aktywn* in_force inforce if live current
    on_(risk|cover) issued bound new(_business)? nb renew* rn reinstat* endors* amended mta valid
    paid(_up)? i_kraft gaeldende gallande laufend lebend bestand en_(cours|vigueur|vigor) vigente
    in_vigore lopend voimassa
""")
ACTIVE = Words("active? activ[ao] actif actief aktiv in_force live")
NOT_THE_END = Words("""
    request* notice notif* booked entered processed letter warning reason fee charge deadline
    earliest next possible cover* option previous prior *frist* *eingang* *grund* motif
""")
"""With these, a header about cancelling does not say when this cover stopped."""
STATUS = Words("*status* state stat sts etat statut estado stato stan tila tilstand zustand stav")
SUBJECT = Words("""
    claim clm loss file case policy pol contract cover term record row schadens? vertrags? skades?
    schade police polis sinistre contrat dossier siniestro poliza sinistro polizza szkody polisy
    (schadens?|vertrags?|skades?|schade|police|polis|claim|policy|sags?)stat(us)? del
""")
"""What a status may be of, if it is to be the row's own."""
NO_CLAIM = Words("""
    declin* reject* denied denial repudiat* refus* withdr* void* duplicat* dup deleted cancel*
    invalid (in_)?error not_covered no_cover(age)?
    (notification|information|info|record|incident|report)_only
    abgelehnt ablehnung abgewiesen storn* zuruckgezogen afvist afslaet afslag avvist avslag*
    avslatt avslagen avbojd annul* anul* rejete* sans_suite rechaz* deneg* rehus* recusad*
    respint* rifiut* senza_seguito afgewezen geweigerd ingetrokken odrzuc* odmow* hylatty zamitnut*
""")
OPEN_OR_CLOSED = Words("""
    o c r p s op cl ro re_open* open* clos* settled final* paid pending new active reported
    registered notified accepted approved complete* resolved outstanding reserved litigat* ongoing
    in_(progress|review|payment) under_(review|investigation) investigat* assess* awaiting*
    offen geschlossen erledigt abgeschlossen reguliert in_bearbeitung wieder* gemeldet bezahlt
    aa?ben aa?bnet lukket afsluttet genaa?bnet anmeldt udbetalt apen avsluttet oppen avslutad stangd
    ouvert* rouvert* ferme* cloture* regle* en_cours abiert* reabiert* cerrad* pendiente pagad*
    abert* fechad* encerrad* apert* riapert* chius* liquida* gesloten afgehandeld afgesloten
    anerkannt godkendt godkand accepte aceptad* heropend
    lopend in_behandeling otwart* zamkni* avoin suljettu otevren* uzavren*
""")
RESERVE = Words("""
    *reserv* rsv* resv* res outstanding* outst* os o_s ocr osl rbns case_estimate unpaid to_pay
    *ruckstell* *rueckstell* *hensaet* *hensat* *avsetning* *avsattning* provisions? psap
    *riserv* *voorziening* pendiente rezerw* rezerv* *varaus remaining
""")
PAID = Words("""
    paid pd payments? pmt pymt payout *zahlung* *zahlt *betal* *betaal* paye paiements? regle*
    pagad[oa]s? pagos? pagat[oi] pagament* wyplat* maksettu
""")
PAYMENT = Words("payment pmt pymt paid_on *zahlung* *betaling* paiement pago")
INCURRED = Words("incurred ultimate *aufwand* charge incurrido schadelast *udgift* total_cost")
RUNNING_TOTAL = INCURRED | Words("total cumul* cum to_date itd last latest gesamt* kum*")
CURRENCY = Words("""
    currency curr ccy *wahrung* *waehrung* *valuta* devise monnaie moneda moeda divisa waluta
    valuutta mena
""")
CURRENCY_CODE = Words("""
    aed ars aud bgn brl cad chf clp cny cop czk dkk egp eur gbp hkd hrk huf idr ils inr isk jpy kes
    krw mad mxn myr ngn nok nzd php pln ron rsd rub sar sek sgd thb try twd uah usd zar
""")
ORIGINAL = Words("orig* local source foreign billing display preferred")
EXPOSURE = Words("""
    *exposure* expo* expsr *eksponer* *exponer* esposizione
    duration duree dauer varighed earned
    (time|days|months|years?|period)_(on|at|in|of)?_(risk|cover*|force|insured)
    (policy|risk|car|vehicle|insured|cover*|person|member)_(years|months|days) year_frac*
    *jahreseinheit* risiko_(aa?r|dage|tid) risk_ar police_aa?r versicherungs_(tage|dauer)
    annees?_(police|risque|assurance) polis_jaren dias_(de)?_(cobertura|riesgo|vigencia)
""")
PREMIUM = Words("prem* *pra?e?mie* *beitrag* primes? primas? skladka")
MONTHLY = Words("""
    month* mthly mth pm pcm monat* mtl maa?ned* manad* maand* mensu* mensil* miesiecz* kuukausi*
""")
SAME_CUSTOMER = Words("""
    master* mstr merge* surviv* golden duplicate* dup dupe dedup* canonical successor superseded*
    replaced* same_as mdm unified consolidated new_(customer|cust|client|id|no|number) dublet*
    doublon* fusion* zusammengef* nachfolge* (haupt|hoved)_kund* fuhrend* flettet
    sammenlagt samengevoegd
""")
ID = Words("id no nr nbr num number key ref *nummer *nr")
OTHER_PERSON = Words("""
    household* hh family spouse partner parent group refer* recommend* agent broker employer payer
    guardian joint related driver beneficiary haushalt* husstand* ehe* conjoint foyer parrain
    old previous prev former legacy
""")
NOBODY = Words(r"""
    unknown unk none null na n_a nil dummy default test tbd tba tbc missing various misc walk_in
    cash anonym* unassigned not_(known|found|set) x+ 0+ 9{4,} unbekannt diverse ukendt ukjent okand
    onbekend inconnu desconocido sconosciuto customer client kunde
""")
"""What stands in a required id where there is no customer."""
UNDOING = Words("reinstat* revers* undo* revo* withdr* pending notice rucknahme")
PRODUCT = Words("""
    motor* auto cars? van vehicle mtpl casco home* house* buildings? contents? property travel pet
    accident liability health life legal boat dental funeral bil hus indbo innbo hem villa rejse
    reise* resa ulykke kfz* kraftfahrt* hausrat* *haftpflicht* *gebaude* unfall* rechtsschutz
    habitation mrh sante voyage hogar coche vida salud viaje casa inboedel opstal woon* reis
""")
REGION = Words("state estado stato")
"""These are a status in some files, and a part of a country in others."""
POSTCODE = Words("post_(code|nr|nummer) postal* zip* plz")
