"""What the headers of a table of surveys, or of villages, mean."""

from functools import lru_cache

from cystiagent.census import vocabulary as v
from cystiagent.census.headers import POSITION_PARTS, header_words, role_of
from cystiagent.census.vocabulary import word_set
from cystiagent.checks.names import plain_name
from cystiagent.model.parameters import NETLOGO_NAMES, PARAMETERS

PER_CENT = word_set("percent percentage pct porcentaje porcentagem percentagem pourcentage")
AGE = word_set("age ages edad edades idade")
MONTHS = word_set("month months mes meses mois")
YEARS = word_set("year years ano anos ans annees")
_WEEKS = word_set("week weeks semana semanas semaine semaines")
_TIME = _WEEKS | MONTHS | YEARS
_SHARE = PER_CENT | word_set("""
    share prop proportion prevalence proporcion prevalencia proporcao
    fraccion positivity positividad
""")
_POSITIVE = word_set("positive positives pos positivo positivos positivas positifs")
_TESTED = word_set("""
    tested examined sampled examinados examinadas evaluados analizados muestreados muestras
    testados testes examines
""")
_TEST = word_set("test prueba examen teste exame diagnostic diagnostico diagnostica")
_HOUSEHOLDS = word_set("""
    households houses homes dwellings families hogares viviendas casas familias domicilios
    agregados menages maisons foyers familles
""")
_MEAN = word_set("mean average promedio media moyenne")
_NONE: frozenset[str] = frozenset()

# Each role: the words of which a header needs one each, and the others that it may have.
_Patterns = tuple[tuple[str, tuple[frozenset[str], ...], frozenset[str]], ...]
_SURVEYS: _Patterns = (
    ("test", (_TEST,), v.NAME | word_set("type tipo")),
    ("min_age", (AGE, word_set("min minimum minima minimo minimale from desde")), _TIME),
    ("max_age", (AGE, word_set("max maximum maxima maximo maximale to hasta")), _TIME),
    ("share", (_SHARE,), _POSITIVE),
    ("share", (word_set("result resultado resultat"),), _NONE),
    ("positives", (_POSITIVE,), v.HOW_MANY | {"no"}),
    ("tested", (_TESTED,), v.HOW_MANY | {"no"}),
    ("tested", (word_set("n total"),), _NONE),
    ("sensitivity", (word_set("sensitivity sensibilidad sensibilidade sensibilite"),), PER_CENT),
    ("specificity", (word_set("specificity especificidad especificidade specificite"),), PER_CENT),
    ("week", (_WEEKS,), _NONE),
    ("name", (v.NAME,), word_set("survey encuesta inquerito enquete")),
)
_VILLAGES: _Patterns = (
    ("households", (_HOUSEHOLDS,), v.HOW_MANY | {"familiares"}),
    ("households", (v.HOUSEHOLD, word_set("count total cantidad")), _NONE),
    ("humans_per_hh", (v.HUMANS, v.HOUSEHOLD, _MEAN | word_set("per por par")), _NONE),
    ("prop_pig_owners", (v.PIGS, v.HAS | word_set("criadores")), _SHARE | _HOUSEHOLDS | v.OWNER),
    ("prop_latrines", (v.LATRINE,), _SHARE | _HOUSEHOLDS | v.HAS),
    ("prop_corrals", (v.CORRAL, _SHARE), v.HAS),
    ("pigs_per_hh", (v.PIGS, word_set("per por par"), v.OWNER), _MEAN),
)


@lru_cache(maxsize=4096)
def survey_role(header: str) -> str | None:
    return "village" if role_of(header) == "village" else _matching(header, _SURVEYS)


@lru_cache(maxsize=4096)
def village_role(header: str) -> str | None:
    """The village, its households, a part of its position, or the name of a parameter."""
    name = plain_name(header.replace("(%)", "").replace("%", ""))
    if (name := NETLOGO_NAMES.get(name, name)) in PARAMETERS:
        return name
    role = role_of(header)
    if role in ("village", *POSITION_PARTS):
        return role
    role = _matching(header, _VILLAGES)
    # "Households with a latrine" is a count, unless it says that it is a share.
    is_count = role and role.startswith("prop_") and _SHARE.isdisjoint(said_in(header))
    return None if is_count else role


def said_in(header: str) -> set[str]:
    return set(header_words(header.replace("%", " percent ")))


def _matching(header: str, patterns: _Patterns) -> str | None:
    said = said_in(header)
    for role, needed, allowed in patterns:
        if all(said & group for group in needed) and not said.difference(
            allowed, v.FILLER, *needed
        ):
            return role
    return None
