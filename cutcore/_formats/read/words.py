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
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", re.sub(CURRENCY, "", text.replace("⌀", "ø"))))


def word_set(text: str) -> frozenset[str]:
    """The words or phrases in a text that lists them with commas."""
    return frozenset(map(words_of, text.split(", ")))


# Per field, from the best names to the last resort, parted by semicolons. Columns that tie are ambiguous.
_NAMES = {
    "length": "length, len, lgth, lg, l, länge, laenge, longueur, longitud, largo, lunghezza, lengte, längd,"
    " długość, délka, длина, comprimento, compr, 长度, 長度, 长, 長, 長さ, 길이, len x, lenx,"
    " довжина, дължина, dužina, duljina, lungime, hosszúság, hossz, chiều dài, אורך, الطول, طول; long, dł,"
    " 下料长度, 切割长度, 切断長, length per bar, length of each bar",
    "width": "width, wid, w, b, breadth, breite, largeur, ancho, anchura, larghezza, breedte, bredd, szerokość,"
    " šířka, ширина, largura, larg, 宽度, 寬度, 宽, 寬, 幅, 폭, 너비, len y, leny,"
    " szélesség, širina, lățime, chiều rộng, רוחב, العرض, عرض; szer",
    "height": "height, h, höhe, hoehe, hauteur, alto, altura, altezza, hoogte, höjd, wysokość, výška, высота,"
    " 高度, 高さ, 높이, len z, lenz",
    "size": "size, dimension, dimensions, member size, timber size, section size, サイズ",
    "quantity": "quantity, quantities, qty, quant, qnty, count, pcs, pieces, copies, demand, min qty,"
    " min quantity, anzahl, anz, menge, stück, stueck, stk, stückzahl, quantité, qté, cantidad, cant, quantità, qtà,"
    " aantal, antal, ilość, počet, количество, кол во, quantidade, qtd, qtde, 数量, 數量, 個数, 本数, 根数, 枚数, 수량;"
    " amount, q, rolls, off;"
    " hoeveelheid, aant, množství, mennyiség, količina, cantitate, кількість, số lượng, כמות, العدد, تعداد,"
    " no of bars, number of bars, no of bars in each, no in each, bars in each,"
    " no off, number off, nos, bars per member, no of bars per member, no per member",
    "total_quantity": "total no, total number, total nos, total no of bars, total number of bars, total bars,"
    " total qty, total quantity, qty total, total pcs, total pieces, total count, gesamtanzahl, gesamtstückzahl",
    "members": "no of mbrs, no of members, number of members, mbrs, members, no of elements, number of elements",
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
    "trim_start": "trim start, start trim, front trim, trim front, leading trim, left trim, trim left",
    "trim_end": "trim end, rear trim, trim rear, back trim, tail trim, trailing trim, right trim, trim right",
    "trim_width_start": "trim width start, bottom trim, trim bottom",
    "trim_width_end": "trim width end, top trim, trim top",
    "machine": "machine, winder, slitter, maschine, máquina, macchina, maszyna, станок",
    "max_pieces": "max pieces, maximum pieces, max rolls",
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
    " 材料, 材质, 材質, 재질, 재료; species;"
    " materia prima, raw material, holzart, houtsoort, materijal, матеріал, vật liệu, חומר, الخامة, متریال;"
    " board, board type, wood, wood type, timber, lumber, substrate, mat, holz, essence, glass type, glasart",
    "decor": "ral, colour, color, decor, dekor, farbe, couleur, coloris, colore, cor, kleur, färg, kolor, barva,"
    " szín, boja, culoare, цвет, декор, колір, 颜色, 顏色, 花色, 色, 색상",
    "profile": "profile, profil, perfil, profilo, profiel, профиль, 型材, 规格, 規格, 규격;"
    " тип профиля, марка профиля, профіль, typ profilu, profiltyp",
    "section": "section, cross section, querschnitt, sección, sezione, doorsnede, przekrój, сечение, seção, secção;"
    " type and size, type size, bar type and size",
    "grade": "grade, güte, guete, nuance, calidad, gatunek, марка стали, 钢筋级别;"
    " gsm, g/m2, grammage, basis weight, grammatur, alloy",
    "thickness": "thickness, thick, thk, t, gauge, dicke, stärke, staerke, épaisseur, espesor, grosor, spessore,"
    " dikte, tjocklek, grubość, tloušťka, толщина, espessura, 厚度, 厚, 厚さ, 厚み, 板厚, 두께;"
    " ép, ga, товщина, дебелина, debljina, עובי, ضخامت, micron, microns, caliper",
    "diameter": "diameter, dia, diam, ø, durchmesser, diamètre, diámetro, średnica, průměr, диаметр, bitola,"
    " 直径, 直徑, 径, 직경; od, nps",
    "bar_number": "bar no, bar number, rebar no, rebar number, número barra, número de barra, no de barra,"
    " número varilla, número de varilla, no de varilla",
    "barcode": "barcode, bar code, ean, gtin, upc, qr code, strichcode, code barre, code barres, code à barres,"
    " código de barras, codice a barre, streepjescode, kod kreskowy, čárový kód, штрихкод, штрих код, 条码, 条形码,"
    " バーコード, 바코드",
    "id": "id; label; part; name; mark; part number, part no; item; piece; tag; ref, reference;"
    " bezeichnung, teil, nom, désignation, nombre, pieza, nome, naam, nazwa, název, название,"
    " наименование, деталь, peça, 名称, 名稱, 品名, 部材名, 이름, 품명, 명칭;"
    " description, desc, descripción, descrizione, descrição, omschrijving; article, artikel, sku, code,"
    " item number, item no; pos, position; stock; definition name, repère, names",
}
FIELDS = {
    name: (field, rank)
    for field, ranks in _NAMES.items()
    for rank, names in enumerate(ranks.split("; "))
    for name in word_set(names)
}
RAW = word_set(
    "raw, rough, gross, oversize, blank, cut, cutting, saw, roh, zuschnitt, brutto, brut, brute, débit, coupe, bruto,"
    " bruta, corte, grezzo, grezza, taglio, ruw, ruwe, zaag, cięcia, заготовки, crudo, cruda, пильная, пильна"
)
"""Of a size with its allowance, which is the one to cut."""
FINISHED = word_set(
    "finished, finish, final, net, nett, fertig, netto, fini, finie, nette, acabado, acabada, neto, neta, finito,"
    " finita, líquido, líquida, готовой, чистовая"
)
TOTALS = word_set(
    "total, totals, subtotal, totale, totales, totaux, totaal, subtotaal, totais, totalt, sum, summe, summa, somme,"
    " suma, somma, soma, gesamt, gesamtsumme, gesamtlänge, zwischensumme, insgesamt, razem, łącznie, ogółem, celkem,"
    " итого, всего, 合计, 合計, 总计, 總計, 小计, 小計, 합계, 총계, ergebnis, gesamtergebnis, teilergebnis,"
    " итог, подытог, всього, разом, összesen, ukupno, mezisoučet, subtotale, subtotals, 소계, yhteensä, toplam,"
    " delsumma, spolu, skupaj, kokku, σύνολο, jumlah"
)
LONE_TOTALS = word_set("tot, Σ, i alt, übertrag, carried forward, brought forward, average, mittelwert")
"""These mark such a row only as its whole label, since they are a profile or a common word too."""
SUBTOTALS = word_set(
    "subtotal, subtotals, subtotale, subtotaal, sub total, sous total, grand total, zwischensumme, gesamtsumme,"
    " teilergebnis, gesamtergebnis, mezisoučet, итого, подытог, 合计, 合計, 总计, 總計, 小计, 小計, 소계, 합계"
)
"""These mark a totals row whatever else its label says, since no piece is called so."""
BESIDE_TOTALS = word_set(
    "grand, sub, sous, overall, general, geral, generale, of, all, de, pieces, parts, pcs, qty, quantity, length,"
    " items, cuts, bars, count, mm, m"
)
EDGES = word_set(
    "edge, edges, edging, edgeband, band, banding, tape, kante, kanten, chant, chants, canto, bordo, kant, obrzeże,"
    " кромка, fita, borda, kantenband, borde, cantos, bordi, hrana, krawędzi, кромки, крайка, крайки, ръба, ivice,"
    " eb, canturi, hosszanti, keresztirányú, cạnh, קאנט, الحاشية, لبهٔ, 边缘长度, 边缘宽度, 封边"
)
"""A header with one of these is about the edge banding."""
FOREIGN = (
    TOTALS
    | EDGES
    | word_set(
        "weight, gewicht, poids, peso, per, area, volume, waste, scrap, offcut, remnant, rest, remaining, tolerance,"
        " allowance, oversizing, max, min, maximum, minimum, hole, holes, bend, bending, mandrel, former, hook, lap,"
        " leg, groove, grooving, tenon, kerf, blade, done, made, shipped, delivered, not, angle, supplier, note, notes,"
        " comment, pack, box, url"
    )
)
"""A header with one of these is about something else than the piece, its number or its material."""
MACHINING = word_set("hole, holes, groove, grooving, mandrel, bohrung, bohrungen, perçage")
"""A column with one of these may hold a diameter or a size, which is not the material's."""
UNRELATED = FOREIGN | word_set(
    "no, nr, n, num, number, row, line, index, lp, serial, remark, remarks, comments, memo, info, instructions, order,"
    " po, job, project, customer, client, room, cabinet, unit, assembly, member, element, floor, level, phase, layer,"
    " location, shelf, rack, bin, bay, warehouse, batch, lot, heat, drawing, dwg, rev, revision, date, due, when, week,"
    " kitchen, bathroom, bedroom, wardrobe, carcass, doors, drawers, beam, column, slab, wall, footing,"
    " day, time, status, shape, mitre, miter, bevel, left, right, machining, operation, program, cnc, file, feet, foot,"
    " kg, m2, m3, qm, sqm, sqft, lfm, mass, spacing, parent, tags, bemerkung, bemerkungen, hinweis, kommentar,"
    " auftrag, kommission, kunde, projekt, raum, schrank, baugruppe, bauteil, lagerort, regal, fach, charge,"
    " zeichnung, datum, termin, winkel, gehrung, remarque, remarques, commande, meuble, emplacement, observaciones,"
    " observações, obs, notas, pedido, cliente, mueble, ubicación, fecha, ordine, data, opmerking, opmerkingen,"
    " klant, kast, uwagi, zamówienie, klient, szafka, poznámka, примечание, заказ, клиент, изделие, дата,"
    " 备注, 備考, 序号, 订单, 비고"
)
"""A header with one of these names something else than what the piece is made of."""
MATERIAL_HINTS = word_set(
    "stock, mat, glass, glas, board, sheet, plate, substrate, core, wood, timber, lumber, finish, coating, alloy,"
    " steel, quality, spec, platte, holz, oberfläche, qualität, essence, panneau, finition, tablero, madera, acabado,"
    " chapa, pannello, plaat, płyta, плита, сталь, 板材"
)
"""A header with one of these may well be about the material, even in a list that names its materials already."""
TYPES = word_set("type, typ, tipo, típus, tip, тип, rodzaj, 类型")
"""Alone in a header, these leave open whether the piece's type is meant, or the material's."""
DESCRIPTIONS = word_set(
    "description, desc, beschreibung, bezeichnung, désignation, descripción, descrizione, descrição, omschrijving,"
    " наименование, stock, article, artikel, sku, code"
)
"""Headers of a label that may be the name of the stock to cut from."""
ARTICLES = word_set("article, artikel, art, sku, code, product")
"""These head a piece's own number or, if the values repeat, that of the stock to cut it from."""
YES = word_set("yes, y, true, t, 1, x, on, ja, j, wahr, oui, vrai, si, verdadero, vero, waar, tak, да, sim, verdadeiro")
NO = word_set("no, n, false, f, 0, off, none, nein, falsch, non, faux, falso, nee, onwaar, nie, нет, não")
ALONG = word_set("l, length, long, lengthwise, along, längs, länge, longueur, largo, lunghezza, lengte, comprimento")
ACROSS = word_set(
    "w, width, across, cross, crosswise, widthwise, quer, breite, largeur, ancho, larghezza, breedte, largura"
)
