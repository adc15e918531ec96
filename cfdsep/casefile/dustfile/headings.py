"""What the words in a heading say about its column. The patterns apply to `words(heading)`."""

import re
from functools import lru_cache

# µ survives a wrong code page as æ, Ám or Î1⁄4.
_UNIT = re.compile(
    r"(?<![a-z])(?:(?P<um>(?:[μuæá]|î1⁄4)m|mi[ck]ro(?:ns?|met(?:er|re)s?))|"
    r"(?P<mm>mm|millimet(?:er|re)s?)|(?P<nm>nm|nanomet(?:er|re)s?)|"
    r"(?P<m>(?:(?<=[(\[/ ])m(?=[)\]]?$))|met(?:er|re)s?))(?![a-z\d])"
)
_SIZE = re.compile(
    r"size|diam|durchmesser|größe|groesse|grosse|taille|aperture|opening|sieve|sieb|tamis|"
    r"maschenweite|\bcut|\becd\b|^(?:d|dp|da|dae|d ?50|x|xo|xm|from|to|lower|upper)\b"
)
_STATISTIC = re.compile(r"^[dx]v? ?[(\[]? ?(?:10|90|0[.,]\d|[34] ?, ?[23])")

PERCENT = re.compile(r"%|percent|prozent|pct")
WEIGHED = re.compile(r"(?<![a-z])[mμuk]?g\b|\bgram")
COUNTED = re.compile(
    r"\b[qp]0\b|(?<!sample )(?<!record )number|\bcounts?\b|anzahl|nombre|\bd ?n ?/|\bcum\w*\.? ?no?\b"
)
OTHER_BASIS = re.compile(r"\bq[12]\b|surface|oberfläche|\barea\b|intensit")
LOG_DENSITY = re.compile(r"/ ?[dδ] ?(?:log|lg|ln)|\bq[03] ?(?:lg|log|ln|\*)")
DENSITY = re.compile(r"[%1] ?/ ?[μunm]m|[μunm]m ?\^?-1|\bd ?[mnv] ?/ ?d ?[dx]")
OVERSIZE = re.compile(
    r"oversize|coarser|(?:greater|larger|more) than|\babove|\bover\b|% ?>|^>|1 ?- ?q[03]|"
    r"[ck]um.*(?:retain|rückstand)|(?:retain|rückstand).*(?:[ck]um|summe)"
)
UNDERSIZE = re.compile(
    r"undersize|passing|finer|(?:less|smaller) than|\bbelow|\bunder\b|"
    r"% ?<|^<(?![a-z]+>)|durchgang|passant|\bcdf"
)
CUMULATIVE = re.compile(r"\b[ck]um|summe|\bq[03]\b")
RETAINED = re.compile(r"retain|rückstand|rueckstand|refus|residue")
SHARE = re.compile(r"mass|weight|gewicht|volum|fraction|share|anteil|freq|\bp[03]\b|\bwt\b")
NOT_DUST = re.compile(
    r"^(?:stage|stufe|no|nr|index|channel|mesh|row|id|#)\b|\b[qp][12]\b|\btare|\bgross\b"
)

RADIUS = re.compile(r"radius|\bradii\b|halbmesser|^r(?: ?[(\[/]| [μunm]m\b|$)")
MIDDLE = re.compile(r"\bmid|mean|cent(?:er|re)|mitte|mittler|^xm\b")
UPPER = re.compile(r"upper|obere?\b|^(?:to|xo|bis)\b")
LOWER = re.compile(r"lower|untere?\b|^(?:from|xu|von)\b")
SIEVE = re.compile(r"sieve|sieb|tamis|aperture|opening|maschenweite")
CUT = re.compile(r"\bcut|\becd\b|\bd ?50|trenn")
STAGE = re.compile(r"(?:stage|stufe)\b")
IMPACTOR = re.compile(r"impa[ck]tor|aerodyn")
AERODYNAMIC = re.compile(r"aerodyn|\baero\b|^d ?ae?\b|\becd\b")
PHYSICAL = re.compile(r"stokes|physical|geometric d")

FINEST = re.compile(
    r"(?:(?:bottom |sieve |sieb)?(?:pan|bottom|receiver|boden|(?:auffang)?schale|fond|rest|fines)|"
    r"(?:(?:back ?-?up|after|final|end)[ -]?)?filter(?: stage)?|back ?-?up|f|moc)"
    r"(?: ?[(<].*)?"
)
COARSEST = re.compile(r"pre[ -]?(?:separator|impactor|collector|cutter)|vorabscheider|inlet")
TOTAL = re.compile(r"(?:grand )?(?:totals?|sum|summe|gesamt|σ)\b.*")
SUMMARY = re.compile(r"(?:mean|average|median|mittel|loss|verlust|mmad|gsd|[dx]v? ?\(?\d|# ).*")


@lru_cache(maxsize=4096)
def words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", heading)
    return " ".join(spaced.lower().split()).rstrip(":")


def size_unit(heading: str) -> str | None:
    text = words(heading)
    match = None if DENSITY.search(text) else _UNIT.search(text)
    return match.lastgroup if match else None


def is_unit_alone(heading: str) -> bool:
    return bool(size_unit(heading)) and not re.search(r"\w", _UNIT.sub("", words(heading)))


@lru_cache(maxsize=4096)
def is_size(heading: str) -> bool:
    text = words(heading)
    if any(one.search(text) for one in (PERCENT, WEIGHED, LOG_DENSITY, DENSITY, _STATISTIC)):
        return False
    if size_unit(heading):
        return not text[0].isdigit()
    amounts = (OVERSIZE, UNDERSIZE, CUMULATIVE, RETAINED, SHARE, COUNTED)
    return bool(_SIZE.search(text)) and not any(one.search(text) for one in amounts)
