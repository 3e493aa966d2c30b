"""What the headers of a cut list or a table of stock mean."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .numbers import CURRENCY, UNITS

# Per field, from the best names to the last resort, parted by semicolons. Columns that tie are ambiguous.
_NAMES = {
    "length": "length, len, lgth, lg, l, lange, laenge, longueur, longitud, lunghezza, lengte, langd,"
    " dlugosc, delka, длина",
    "width": "width, wid, w, b, breadth, breite, largeur, ancho, larghezza, breedte, bredd, szerokosc, ширина",
    "height": "height, h, hohe, hoehe, hauteur, alto, altezza, hoogte",
    "size": "size, dimension, dimensions",
    "quantity": "quantity, quantities, qty, quant, qnty, count, pcs, pieces, copies, demand, min qty,"
    " min quantity, anzahl, anz, menge, stuck, stueck, stk, stuckzahl, quantite, qte, cantidad, quantita,"
    " aantal, antal, ilosc, pocet, количество, кол во; amount, q, rolls, off",
    "max_quantity": "max quantity, max qty, maximum quantity, maximum qty, qty max, quantity max, max pcs, max count",
    "available": "available, avail, on hand, in stock, qty available, available qty, qty on hand, bestand",
    "cost": "cost, price, unit cost, unit price, kosten, preis, prix, precio",
    "value": "value, profit",
    "trim": "trim, edge trim, end trim",
    "min_used": "min used, minimum used",
    "rotate": "rotate, rotation, rotatable, can rotate, may rotate, allow rotation, rotation allowed, drehbar",
    "grain": "grain, grain direction, maserung",
    "unit": "unit, units, uom, einheit",
    "material": "material, werkstoff, materiau; profile, section, grade",
    "thickness": "thickness, thick, t, gauge, dicke, starke, epaisseur",
    "id": "id; label; part; name; mark; part number, part no; item; piece; tag; ref, reference;"
    " bezeichnung, teil, nom, designation, nombre, pieza, nome, naam, nazwa, nazev, название,"
    " наименование, деталь; description, desc; article, artikel, sku, code, item number, item no;"
    " pos, position; stock",
}
_FIELDS = {
    name: (field, rank)
    for field, ranks in _NAMES.items()
    for rank, names in enumerate(ranks.split("; "))
    for name in names.split(", ")
}
_FILLER = re.compile(
    r"^(?:(?:cut|cutting|piece|part|item|panel|finished|final|net|required|order|roll|slit|bar|sheet|board"
    r"|number of|no of|num) )+| (?:required|reqd|req|needed|ordered|y n|yes no)$"
)
_STOCK = re.compile(
    r"(?:available |raw )?(?:stocks?|inventory|remnants|offcuts|bins|materials?|lager|lagerbestand|bestand)"
    r"(?: (?:list|table|sheets|bars|rolls|lengths|sizes|materials?|on hand|available))?"
)
SIZES = ("length", "width", "height", "size")


class Header(NamedTuple):
    field: str
    """Empty for a column that is not known."""
    rank: int = 0
    unit: str = ""
    of_stock: bool = False


@lru_cache(4096)
def read_header(title: str) -> Header:
    words = words_of(title).split()
    sign = re.search(r"""(''|["'\u2032\u2033\u2019\u201d])[])]?$""", title)
    unit = UNITS[sign[1]] if sign and not title.startswith(sign[1]) else ""
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        if words[-1] in ("in", "en"):
            words.pop()
    of_stock = words[:1] == ["stock"]
    name = " ".join(words[of_stock:] or words)
    if name not in _FIELDS:
        name = _FILLER.sub("", name)
    meanings = {_FIELDS.get(name)} if name in _FIELDS else {_FIELDS.get(word) for word in name.split()}
    meaning = meanings.pop() if len(meanings) == 1 else None
    if meaning is None or (unit and meaning[0] in ("cost", "value", "quantity")):  # a price per metre
        return Header("", unit=unit)
    return Header(*meaning, unit, of_stock)


def names_stock(title: str) -> bool:
    """Whether a title, or a worksheet's name, announces a table of stock."""
    return _STOCK.fullmatch(words_of(title)) is not None


def words_of(title: str) -> str:
    """A title in lower-case words, without accents or punctuation."""
    if len(title) > 80:
        return ""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", title).casefold().replace("ł", "l")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", re.sub(CURRENCY, "", text)))
