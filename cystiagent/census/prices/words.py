"""What a price table calls its units, its columns and its currency, in English and Spanish."""

import re

from cystiagent.census.sheets.vocabulary import TOTAL, word_set
from cystiagent.checks.amounts import without_currency
from cystiagent.checks.currencies import CURRENCY_WORD, currencies_in
from cystiagent.checks.spaces import plain_spaces
from cystiagent.formats.sheet import Cell, cell_text, is_numeric, words

CURRENCY, DISCOUNT_RATE = "currency", "discount_rate"

_PRICE = "price prices cost costs precio precios costo costos coste costes tarifa valor pu"
_PER_UNIT = "unit unitario unitaria unitarios unidad each"
_FILLER = f"{_PRICE} {_PER_UNIT} a an one of the per for in de del la el un una por para en y and"
_DOSE = "dose doses dosis treatment tratamiento"
_PIG = "pig pigs cerdo cerdos chancho chanchos porcino porcinos porcina"
_EXAM = "inspection inspections exam exams examination inspeccion inspecciones examen examenes"
_NEW = "new built construction nuevo nuevos nueva nuevas construccion"
# For each, the words of which its name has one, and the others that it may have. Any further word
# makes a name unknown, since a "tablet of niclosamide" is not a dose.
_NAMES = {
    "niclosamide_dose": ("niclosamide niclosamida", _DOSE),
    "praziquantel_dose": ("praziquantel prazicuantel", _DOSE),
    "albendazole_dose": ("albendazole albendazol", _DOSE),
    "oxfendazole_dose": ("oxfendazole oxfendazol", f"{_DOSE} {_PIG}"),
    "vaccine_dose": ("vaccine vaccines vacuna vacunas", f"{_DOSE} {_PIG} tsol 18 cysvax"),
    "stool_test": (
        "stool heces coproantigen coproantigeno coproantigenos",
        f"{_EXAM} test tests prueba pruebas analisis",
    ),
    "tongue_inspection": ("tongue tongues lengua lenguas", f"{_EXAM} {_PIG}"),
    "meat_inspection": ("meat carne carnes", f"{_EXAM} {_PIG}"),
    "household_visit": (
        "visit visits visita visitas",
        "household households home house domiciliaria domiciliarias domicilio hogar hogares casa "
        "casas vivienda viviendas al",
    ),
    "pig_removed": ("removed removal retirado retirados retiro", _PIG),
    "carcass_condemned": (
        "condemned decomisada decomisadas decomiso",
        f"{_PIG} carcass carcasses carcasa carcasas canal canales",
    ),
    "latrine": ("latrine latrines letrina letrinas", _NEW),
    "corral": ("corral corrals corrales", f"{_NEW} {_PIG}"),
    "village_round": (
        "round rounds ronda rondas",
        "village villages comunidad comunidades cada transport staff transporte personal",
    ),
    CURRENCY: ("currency moneda divisa", "tipo"),
    DISCOUNT_RATE: ("discount descuento", "rate tasa annual anual"),
}
_SPELLINGS = {
    name: (word_set(own), word_set(f"{own} {others} {_FILLER}"))
    for name, (own, others) in _NAMES.items()
}
UNIT_NAMES = tuple(name for name in _NAMES if name not in (CURRENCY, DISCOUNT_RATE))

PRICE, PER_UNIT = word_set(_PRICE), word_set(_PER_UNIT)
COST = word_set("cost costs costo costos coste costes valor")  # of one, or of all that is bought
QUANTITY = word_set("quantity qty cantidad cant")
PERIOD = word_set("annual yearly monthly anual mensual")
MEASURE = word_set("unit units unidad unidades medida um presentacion")
NOTE = word_set("note notes nota notas comment comments comentarios observaciones source fuente")
CONTAINER = word_set("box pack vial bottle kit caja paquete frasco envase")
# A price for one of these is not the price of a dose, a test or a visit.
PACK = CONTAINER | word_set("""
    tablet tablets tab ml mg kg litre liter dozen hundred thousand
    thousands million millions tableta tabletas comprimido pastilla litro
    docena ciento millar mil miles millones 10 100 000 1000
    day days hour hours month dia dias hora horas mes km
""")
IN_THOUSANDS = re.compile(r"(?i)\b(?:in|en) (?:thousands|millions|miles|millones)\b")
_US_DOLLARS = re.compile(r"(?i)\bU\.?S\.? (?:\$|dollars?)|d[oó]lar(?:es)? (?:americ|estadou)\w+")
_PLAIN_WORDS = word_set("all sur top try")  # which are codes of currencies too
# A title has many words, so it must say that it means a currency.
_STATED = re.compile(
    rf"(?i)(?:\(|\b(?:in|en|currency:|moneda:) )(?:nuevos )?({CURRENCY_WORD})"
    r"(?! +(?!(?:de|del|of|con|sin|with|por|per)\b)[^\W\d])(?![^\W\d])"
)


def name_of(label: Cell) -> str | None:
    """The unit that these words mean, or CURRENCY, or DISCOUNT_RATE."""
    found = set(words(_without_stated_currency(cell_text(label))))
    fits = (name for name, (own, every) in _SPELLINGS.items() if found & own and found <= every)
    return next(fits, None)


def is_amount(cell: Cell) -> bool:
    return is_numeric(without_currency(plain_spaces(cell_text(cell))))


def is_total(label: Cell) -> bool:
    """The "total cost of a round" is not one. Passed over, it would leave rounds free."""
    spelled = words(label)
    return not TOTAL.isdisjoint(spelled[:2]) and _SPELLINGS["village_round"][0].isdisjoint(spelled)


def is_only_currency(cell: Cell) -> bool:
    named = " ".join(currencies_of(cell))
    return bool(named) and words(named) == words(_in_codes(cell))


def currencies_of(cell: Cell) -> list[str]:
    found = currencies_in(re.sub(r"[\[\]_:]", " ", _in_codes(cell)))
    return [word for word in found if word.lower() not in _PLAIN_WORDS]


def stated_currencies(text: Cell) -> list[str]:
    """As in "Prices in soles" or "Vaccine (USD)"."""
    return currencies_in(" ".join(_STATED.findall(_in_codes(text))))


def _without_stated_currency(text: str) -> str:
    return _STATED.sub(lambda stated: "" if currencies_in(stated[1]) else stated[0], text)


def _in_codes(cell: Cell) -> str:
    return _US_DOLLARS.sub("USD", plain_spaces(cell_text(cell)))
