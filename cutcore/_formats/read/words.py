"""The words that lists use, in the languages that are read. Letter case, accents and punctuation do not matter."""

import re
import unicodedata
from functools import lru_cache

from .numbers import CURRENCY

_LONGEST_TITLE = 80
"""Longer texts are no headers, and are not worth taking apart."""


@lru_cache(4096)
def words_of(title: str) -> str:
    """A title in lower-case words, without accents, punctuation or links."""
    title = re.sub(r"(?:https?://|www\.)\S*", "", title[:1000]) if "//" in title or "www." in title else title
    if len(title) > _LONGEST_TITLE:
        return ""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", title).casefold().replace("ł", "l")
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", re.sub(CURRENCY, "", text.replace("⌀", "ø"))))


def _set(text: str) -> frozenset[str]:
    return frozenset(map(words_of, text.split(", ")))


# Per field, from the best names to the last resort, parted by semicolons. Columns that tie are ambiguous.
_NAMES = {
    "length": "length, len, lgth, lg, l, länge, laenge, longueur, longitud, largo, lunghezza, lengte, längd,"
    " długość, délka, длина, comprimento, compr, 长度, 長度, 长, 長, 長さ, 길이",
    "width": "width, wid, w, b, breadth, breite, largeur, ancho, anchura, larghezza, breedte, bredd, szerokość,"
    " šířka, ширина, largura, larg, 宽度, 寬度, 宽, 寬, 幅, 폭, 너비",
    "height": "height, h, höhe, hoehe, hauteur, alto, altura, altezza, hoogte, höjd, wysokość, výška, высота,"
    " 高度, 高さ, 높이",
    "size": "size, dimension, dimensions",
    "quantity": "quantity, quantities, qty, quant, qnty, count, pcs, pieces, copies, demand, min qty,"
    " min quantity, anzahl, anz, menge, stück, stueck, stk, stückzahl, quantité, qté, cantidad, cant, quantità, qtà,"
    " aantal, antal, ilość, počet, количество, кол во, quantidade, qtd, qtde, 数量, 數量, 個数, 本数, 枚数, 수량;"
    " amount, q, rolls, off",
    "max_quantity": "max quantity, max qty, maximum quantity, maximum qty, qty max, quantity max, max pcs, max count",
    "shortage_cost": "shortage cost, shortage price, shortage penalty",
    "priority": "priority, prio, priorität, priorité, prioridad, priorità, prioriteit, priorytet, приоритет,"
    " prioridade, 优先级, 優先度, 우선순위",
    "available": "available, avail, on hand, in stock, qty available, available qty, qty on hand, bestand,"
    " disponible, disponibile, disponível, beschikbaar",
    "cost": "cost, price, unit cost, unit price, kosten, preis, prix, coût, precio, costo, prezzo, prijs, cena,"
    " цена, custo, preço",
    "value": "value, profit",
    "trim": "trim, edge trim, end trim",
    "min_used": "min used, minimum used",
    "rotate": "rotate, rotation, rotatable, can rotate, may rotate, allow rotation, rotation allowed, drehbar, drehen,"
    " pivoter, girar, rotar, rotación, ruota, rotazione, draaien, draaibaar, obrót, поворот, rotação, rodar",
    "grain": "grain, grain direction, maserung, faserrichtung, fil, sens du fil, veta, venatura, nerf, nerfrichting,"
    " usłojenie, słoje, текстура, veio",
    "enabled": "enabled, enable, active, include, included, selected, aktiv, aktiviert, actif, activé, activo,"
    " attivo, actief, aktywny, активно, ativo, ativado",
    "disabled": "disabled, inactive, exclude, excluded, skip, ignore, omit, deaktiviert, inaktiv",
    "unit": "unit, units, uom, einheit",
    "material": "material, materials, werkstoff, matériau, matière, materiale, materiaal, materiał, материал,"
    " 材料, 材质, 材質, 재질, 재료; species",
    "profile": "profile, profil, perfil, profilo, profiel, профиль, 型材, 规格, 規格, 규격",
    "section": "section, cross section, querschnitt, sección, sezione, doorsnede, przekrój, сечение, seção, secção",
    "grade": "grade, güte, guete, nuance, calidad, gatunek, марка стали",
    "thickness": "thickness, thick, thk, t, gauge, dicke, stärke, staerke, épaisseur, espesor, grosor, spessore,"
    " dikte, tjocklek, grubość, tloušťka, толщина, espessura, 厚度, 厚, 厚さ, 厚み, 板厚, 두께",
    "diameter": "diameter, dia, diam, ø, durchmesser, diamètre, diámetro, średnica, průměr, диаметр, bitola,"
    " 直径, 直徑, 径, 직경",
    "id": "id; label; part; name; mark; part number, part no; item; piece; tag; ref, reference;"
    " bezeichnung, teil, nom, désignation, nombre, pieza, nome, naam, nazwa, název, название,"
    " наименование, деталь, peça, 名称, 名稱, 品名, 部材名, 이름, 품명, 명칭;"
    " description, desc, descripción, descrizione, descrição, omschrijving; article, artikel, sku, code,"
    " item number, item no; pos, position; stock",
}
FIELDS = {
    name: (field, rank)
    for field, ranks in _NAMES.items()
    for rank, names in enumerate(ranks.split("; "))
    for name in _set(names)
}
RAW = _set(
    "raw, rough, gross, oversize, blank, cut, cutting, saw, roh, zuschnitt, brutto, brut, brute, débit, coupe, bruto,"
    " bruta, corte, grezzo, grezza, taglio, ruw, ruwe, zaag, cięcia, заготовки"
)
"""Of a size with its allowance, which is the one to cut."""
FINISHED = _set(
    "finished, finish, final, net, nett, fertig, netto, fini, finie, nette, acabado, acabada, neto, neta, finito,"
    " finita, líquido, líquida, готовой, чистовая"
)
TOTALS = _set(
    "total, totals, subtotal, totale, totales, totaux, totaal, subtotaal, totais, totalt, sum, summe, summa, somme,"
    " suma, somma, soma, gesamt, gesamtsumme, gesamtlänge, zwischensumme, insgesamt, razem, łącznie, ogółem, celkem,"
    " итого, всего, 合计, 合計, 总计, 總計, 小计, 小計, 합계, 총계"
)
BESIDE_TOTALS = _set(
    "grand, sub, sous, overall, general, geral, generale, of, all, de, pieces, parts, pcs, qty, quantity, length,"
    " items, cuts, bars, count, mm, m"
)
FOREIGN = TOTALS | _set(
    "edge, edges, edging, edgeband, band, banding, tape, kante, kanten, chant, chants, canto, bordo, kant, obrzeże,"
    " кромка, fita, borda, weight, gewicht, poids, peso, per, area, volume, waste, scrap, offcut, remnant, rest,"
    " remaining, tolerance, allowance, oversizing, max, min, maximum, minimum, hole, holes, bend, bending, mandrel,"
    " former, hook, lap, leg, groove, tenon, kerf, blade, done, made, shipped, delivered, not, angle, supplier, note,"
    " notes, comment, pack, box"
)
"""A header with one of these is about something else than the piece, its number or its material."""
YES = _set("yes, y, true, t, 1, x, on, ja, j, wahr, oui, vrai, si, verdadero, vero, waar, tak, да, sim, verdadeiro")
NO = _set("no, n, false, f, 0, off, none, nein, falsch, non, faux, falso, nee, onwaar, nie, нет, não")
ALONG = _set("l, length, long, lengthwise, along, längs, länge, longueur, largo, lunghezza, lengte, comprimento")
ACROSS = _set(
    "w, width, across, cross, crosswise, widthwise, quer, breite, largeur, ancho, larghezza, breedte, largura"
)
