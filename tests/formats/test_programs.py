# ruff: noqa: RUF001
"""The exports of OpenCutList, MaxCut and SketchUp, and bending schedules."""

import pytest

import cutcore

from .samples import cautions, materials, rows_of

# The first columns of OpenCutList's default export, then an edge band, a veneer and the layer.
OPENCUTLIST = {
    "ar": "الرقم;التسمية;العدد;الطول - أولي;العرض - أولي;السُمك - أولي;الطول;العرض;السمك;نوع الخامة;اسم الخامة;"
    "طول الحاشية 1;أمامي;وسم",
    "cs": "Číslo;Označení;Počet;Hrubá délka;Hrubá šířka;Hrubá tloušťka;Délka;Šířka;Tloušťka;Druh materiálu;"
    "Název materiálu;Hrana podél 1;Přední strana z dýhy;Štítek",
    "de": "Nr.;Bezeichnung;Anzahl;Länge - roh;Breite - roh;Dicke - roh;Länge;Breite;Dicke;Materialtyp;Materialname;"
    "Kantenband Länge 1;Vorderseite;Tag",
    "en": "No.;Designation;Quantity;Length - raw;Width - raw;Thickness - raw;Length;Width;Thickness;Material type;"
    "Material name;Edge Length 1;Frontside;Tag",
    "es": "No.;Designación;Cantidad;Longitud - cruda;Ancho - crudo;Espesor - crudo;Longitud;Anchura;Grosor;"
    "Tipo de material;Nombre del material;Longitud del borde 1;Frente;Etiqueta",
    "fa": "ردیف;عنوان;تعداد;طول - خام;عرض - خام;ضخامت - خام;طول نهایی;عرض نهایی;ضخامت نهایی;نوع متریال;نام متریال;"
    "لبهٔ طولی ۱;رو;برچسب",
    "fr": "N°;Désignation;Quantité;Longueur débit;Largeur débit;Épaisseur débit;Longueur capable;Largeur capable;"
    "Épaisseur capable;Type de matière;Nom de la matière;Chant Longueur 1;Face;Balise",
    "he": "מס';תיאור;כמות;אורך חיתוך;רוחב חיתוך;עובי חיתוך;אורך חיתוך;רוחב חיתוך;עובי חיתוך;סוג חומר;שם החומר;"
    "קאנט לאורך 1;חזית הפורניר;תג",
    "hu": "Sorszám;Megnevezés;Mennyiség;Hosszúság - nyers;Szélesség - nyers;Vastagság - nyers;Hosszúság;Szélesség;"
    "Vastagság;Típus;Anyag;1. hosszanti él;Előlap;Címke",
    "it": "N.;Designazione;Quantità;Lunghezza - grezzo;Larghezza - grezzo;Spessore - grezzo;Lunghezza;Larghezza;"
    "Spessore;Tipo di materiale;Nome del materiale;Lunghezza bordo 1;Piallaccio esterno;Tag",
    "nl": "N°;Beschrijving;Hoeveelheid;Lengte - onbewerkt;Breedte - onbewerkt;Dikte - onbewerkt;Lengte;Breedte;Dikte;"
    "Type materiaal;Naam van materiaal;Kantenband lengte 1;Voorzijde;Tag",
    "pl": "Ob.;Oznaczenie;Ilość;Długość - wstępna;Szerokość - wstępna;Grubość - wstępna;Długość;Szerokość;Grubość;"
    "Typ materiału;Nazwa materiału;Długość krawędzi 1;Przód;Etykieta",
    "pt": "Nº;Designação;Quantidade;Comprimento - Bruto;Largura - Bruta;Espessura - Bruta;Comprimento;Largura;"
    "Espessura;Tipo de Material;Nome do Material;Comprimento da Borda 1;Frente;Etiqueta",
    "ro": "Nr.;Denumire;Cantitate;Lungime - brut;Lățime - brut;Grosime - brut;Lungime;Lățime;Grosime;Tip material;"
    "Nume material;Lungime cant 1;Față;Etichetă (Tag)",
    "ru": "N°;Определение;Количество;Длина - пильная;Ширина - пильная;Толщина - пильная;Пильная длина;Ширина;Толщина;"
    "Тип материала;Имя материала;Кромка по длине 1;Лицевая;Название",
    "sr": "Broj;Opis;Količina;Dužina komada;Širina komada;Debljina komada;Dostupna dužina;Dostupna širina;"
    "Dostupna debljina;Vrsta materijala;Naziv materijala;Ivice Dužina 1;Lice;Oznaka",
    "uk": "N°;Позначення;Кількість;Довжина - пильна;Ширина - пильна;Товщина - пильна;Довжина - фактична;"
    "Ширина - фактична;Товщина - фактична;Тип матеріалу;Назва матеріалу;Крайка по довжині 1;Лице;Тег",
    "vi": "No.;Tên gọi;Số lượng;Chiều dài - thô;Chiều rộng - thô;Độ dày - thô;Chiều dài;Chiều rộng;Độ dày;"
    "Loại vật liệu;Tên vật liệu;Chiều dài cạnh 1;Mặt trước;Thẻ",
    "zh": "编号;名称;数量;长度 - 原始;宽度 - 原始;厚度 - 原始;长度;宽度;厚度;材质种类;材质名称;边缘长度 1;正面;标签",
}
PARTS = (
    "A;side;2;710 mm;410 mm;19 mm;700 mm;400 mm;18 mm;{type};alpha;ABS oak;oak veneer;Layer0\n"
    "B;door;1;610 mm;310 mm;19 mm;600 mm;300 mm;~ 18,5 mm;{type};{second};PVC white;walnut veneer;doors\n"
    "C;deck;3;510 mm;210 mm;19 mm;500 mm;200 mm;19 mm;{type};alpha;;;Layer0\n"
)


@pytest.mark.parametrize("language", OPENCUTLIST)
@pytest.mark.parametrize(("second", "spelt"), [("beta", str), ("alpha", str), ("beta", str.upper)])
def test_opencutlist_in_every_language(read, language, second, spelt):
    order = read(f"{spelt(OPENCUTLIST[language])}\n{PARTS.format(type='?', second=second)}", stocks="2800x2070")
    assert rows_of(order) == [("side", 710, 410, 2), ("door", 610, 310, 1), ("deck", 510, 210, 3)]
    assert (materials(order), cautions(order)) == (["alpha 19", f"{second} 19", "alpha 19"], [])


MODEL = f"""{OPENCUTLIST["en"]}
A;side;2;710 mm;410 mm;18 mm;710 mm;410 mm;18 mm;Sheet Goods;birch;;;
B;leg;4;900 mm;45 mm;45 mm;890 mm;45 mm;45 mm;Dimensional;pine;;;
C;rail;2;3000 mm;70 mm;45 mm;2990 mm;70 mm;45 mm;Dimensional;pine;;;
D;Edge 1;4;760 mm;23 mm;1 mm;710 mm;18 mm;1 mm;Edge Banding;ABS;;;
E;hinge;4;;;;80 mm;40 mm;20 mm;Hardware;steel;;;
"""


@pytest.mark.parametrize(
    ("stock", "planned", "apart"),
    [("2800x2070", {"side": "birch 18"}, "lumber"), (4000, {"leg": "pine 45 mm 45", "rail": "pine 70 mm 45"}, "sheet")],
)
def test_a_whole_model_is_planned_one_kind_of_stock_at_a_time(read, stock, planned, apart):
    order = read(MODEL, stocks=stock)
    assert {item.id: item.material for item in order.items} == planned
    assert [apart in caution for caution in cautions(order)] == [True]
    assert sum("edge banding or hardware" in note for note in order.notes) == 2


MAXCUT = """Sep=,
"Type","Name","Length","Width","Quantity","Notes","Can Rotate (https://example.com/rotation)","Material",\
"Edging Length 1","Include Edging Thickness","Group","Import ID","Parent ID","Grooving Width 1","Material Tag",\
"Long Expansion","Include in Optimization"
"Input Panel","lid","640 mm","410 mm","2","","AllowIfNoGrain","Ash","ABS","True","","1","1","","","0","True"
"Input Panel","side","500 mm","300 mm","1","","NoRotation","Ash","","False","","2","2","","","{}","True"
"Input Panel","back","400 mm","200 mm","1","","AllowRotation","Ash","PVC","True","","3","3","","","0","True"
"Input Panel","spare","400 mm","200 mm","1","","AllowRotation","Ash","","True","","4","4","","","0","False"
"""


@pytest.mark.parametrize("rotate", [True, False])
def test_maxcut(read, rotate):
    order = read(MAXCUT.format(0), stocks="2750x1830", rotate=rotate)
    assert [(item.id, item.rotate) for item in order.items] == [("lid", rotate), ("side", False), ("back", True)]
    assert (materials(order), cautions(order)) == (["Ash"] * 3, [])
    assert "'Long Expansion'" in cautions(read(MAXCUT.format("5 mm"), stocks="2750x1830"))[0]


def test_a_rotation_with_a_letter_for_each_piece(read):
    content = "Length\tWidth\tQuantity\tRotation\n30\t11\t3\tL,L,L\n20\t10\t2\tW,W\n15\t5\t2\t{}\n"
    order = read(content.format("N,N"), stocks="96x48")
    assert [(i.length, i.width, i.rotate) for i in order.items] == [(30, 11, False), (10, 20, False), (15, 5, True)]
    with pytest.raises(cutcore.OrderError, match="a row of its own"):
        read(content.format("L,W"), stocks="96x48")


@pytest.mark.parametrize(
    "content",
    [
        "Definition Name,Quantity,LenX,LenY,LenZ\nside,2,18mm,560mm,720mm\nback,1,~ 564mm,6mm,700mm\n",
        "Name,Dimensions,,,Thickness,Quantity\nside,720 mm,x,560 mm,18 mm,2\nback,700 mm,x,564 mm,6 mm,1\n",
        "Name,Size,,,,,Quantity\nside,720,x,560,x,18,2\nback,6,x,700,x,564,1\n",
        "Name,Size (mm),Quantity\nside,720 x 560 x 18,2\nback,6x700x564,1\n",
    ],
)
def test_three_sizes_in_other_arrangements(read, content):
    order = read(content, stocks="2440x1220")
    assert (rows_of(order), materials(order)) == ([("side", 720, 560, 2), ("back", 700, 564, 1)], ["18", "6"])
    assert not any(item.tags for item in order.items)


def test_sketchups_report_of_bars(read):
    order = read("Definition Name,Quantity,LenX,LenY,LenZ\nleg,2,45,45,720\nrail,1,900,20,70\n", stocks=4000)
    assert (rows_of(order), materials(order)) == ([("leg", 720, 2), ("rail", 900, 1)], ["45 45", "70 20"])


def test_an_approximate_size_is_cut_as_written_with_a_note(read):
    order = read("Description,Length,Qty\nbrace,~ 612 mm,2\n", stocks=4000)
    assert (rows_of(order), "marked as approximate" in order.notes[0]) == ([("brace", 612, 2)], True)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        (
            "Member,Bar mark,Type and size,No. of mbrs,No. of bars in each,Total no.,Length of each bar (mm),"
            "Shape code,A,B,C",
            "lintel,a,H12,3,2,6,3900,00,3900,,",
            "sill,b,H8,3,10,30,1150,51,200,300,115",
        ),
        ("Mark,Dia,No. of members,No. of bars,Cutting length,Total length", "a,12,3,2,3900,", "b,8,3,10,1150,"),
        ("Mark,Bar size,Total no.,Length per bar,A* mm,B* mm,H", "a,#4,6,3900,1,2,3", "b,#3,30,1150,4,5,6"),
        ("Repère,Profil,Sets,Qté,Total qty,Long.", "a,HEB100,3,2,6,3900", "b,IPE80,3,10,30,1150"),
    ],
)
def test_bending_schedules_and_other_lists_with_a_total_quantity(read, header, first, second):
    order = read(f"{header}\n{first}\n{second}\n", stocks=12000)
    assert rows_of(order) == [("a", 3900, 6), ("b", 1150, 30)]
    assert (len(set(materials(order))), cautions(order)) == (2, [])


def test_a_total_quantity_that_nothing_explains_is_a_caution(read):
    order = read("Mark,Qty,Total qty,Length\na,1,3,3500\n", stocks=12000)
    assert (rows_of(order), "--column quantity=3" in cautions(order)[0]) == ([("a", 3500, 1)], True)
