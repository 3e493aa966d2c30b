# ruff: noqa: RUF001
"""The headers that OpenCutList, the SketchUp extension by L'Air du Bois, exports in each of its languages.

They are the entries under `tab.cutlist.export` in the files of `src/ladb_opencutlist/yaml/i18n-src`, in the repository
lairdubois/lairdubois-opencutlist-sketchup-extension. Bulgarian and Croatian have no headers of their own for the sizes.
"""

from typing import NamedTuple

from .words import words_of


class Language(NamedTuple):
    """The headers of one language, as `words_of` gives them."""

    name: str
    quantity: str
    raw: tuple[str, ...]
    """The length, width and thickness to cut."""
    finished: tuple[str, ...]
    material_type: str
    material: str
    faces: tuple[str, ...]
    """The veneers on the front and the back, which are not what the piece is cut from."""
    others: tuple[str, ...]
    """Headers that say nothing of the material's kind: the number, area, instances, badges, layers and so on."""


def _language(*lines: str) -> Language:
    (name, quantity), raw, finished, (material_type, material), faces, others = (
        tuple(map(words_of, line.split("; "))) for line in lines
    )
    return Language(name, quantity, raw, finished, material_type, material, faces, others)


LANGUAGES = {
    "ar": _language(
        "التسمية; العدد",
        "الطول - أولي; العرض - أولي; السُمك - أولي",
        "الطول; العرض; السمك",
        "نوع الخامة; اسم الخامة",
        "أمامي; ظهر قشرة الخشب",
        "الرقم; المساحة - نهائية; وصف الخامة; أسماء المثيلات; تعليق وصفيّ; رابط; الوسوم; وسوم; وسم; المسار; مثيل",
    ),
    "cs": _language(
        "Označení; Počet",
        "Hrubá délka; Hrubá šířka; Hrubá tloušťka",
        "Délka; Šířka; Tloušťka",
        "Druh materiálu; Název materiálu",
        "Přední strana z dýhy; Zadní",
        "Číslo; Čistá plocha; Popis materiálu; Názvy instancí; Popis; Znaky; Štítky; Štítek; Cesta",
    ),
    "de": _language(
        "Bezeichnung; Anzahl",
        "Länge - roh; Breite - roh; Dicke - roh",
        "Länge; Breite; Dicke",
        "Materialtyp; Materialname",
        "Vorderseite; Rückseite",
        "Nr.; Fläche - fertig; Materialbeschreibung; Instanzbezeichnungen; Beschreibung; Pfad; Instanz",
    ),
    "en": _language(
        "Designation; Quantity",
        "Length - raw; Width - raw; Thickness - raw",
        "Length; Width; Thickness",
        "Material type; Material name",
        "Frontside; Backside",
        "No.; Area - final; Material description; Instance names; Badges; Tags; Tag; Path; Instance",
    ),
    "es": _language(
        "Designación; Cantidad",
        "Longitud - cruda; Ancho - crudo; Espesor - crudo",
        "Longitud; Anchura; Grosor",
        "Tipo de material; Nombre del material",
        "Frente; Dorso",
        "Descripción del material; Nombres de instancias; Etiquetas; Etiqueta; Camino; Instancia",
    ),
    "fa": _language(
        "عنوان; تعداد",
        "طول - خام; عرض - خام; ضخامت - خام",
        "طول نهایی; عرض نهایی; ضخامت نهایی",
        "نوع متریال; نام متریال",
        "رو; پشت",
        "ردیف; مساحت نهایی; توضیحات متریال; نام نمونه\u200cها; توضیحات; نشانی اینترنتی; نشان\u200cها; برچسب\u200cها;"
        " برچسب; مسیر; نمونه",
    ),
    "fr": _language(
        "Désignation; Quantité",
        "Longueur débit; Largeur débit; Épaisseur débit",
        "Longueur capable; Largeur capable; Épaisseur capable",
        "Type de matière; Nom de la matière",
        "Face; Contre-face",
        "N°; Surface finie; Description de la matière; Noms d'instance; Balises; Balise; Chemin",
    ),
    "he": _language(
        "תיאור; כמות",
        "אורך חיתוך; רוחב חיתוך; עובי חיתוך",
        "אורך חיתוך; רוחב חיתוך; עובי חיתוך",
        "סוג חומר; שם החומר",
        "חזית הפורניר; גב",
        "מס'; שטח נטו; תיאור החומר; שמות עותקים; קישור; תגים; תג; מסלול; אדגם",
    ),
    "hu": _language(
        "Megnevezés; Mennyiség",
        "Hosszúság - nyers; Szélesség - nyers; Vastagság - nyers",
        "Hosszúság; Szélesség; Vastagság",
        "Típus; Anyag",
        "Előlap; Hátoldal",
        "Sorszám; Terület - kész; Anyag leírása; Alkatrész nevek; Leírás; Címkék; Címke; Útvonal; Alkatrész",
    ),
    "it": _language(
        "Designazione; Quantità",
        "Lunghezza - grezzo; Larghezza - grezzo; Spessore - grezzo",
        "Lunghezza; Larghezza; Spessore",
        "Tipo di materiale; Nome del materiale",
        "Piallaccio esterno; Piallaccio interno",
        "Descrizione del materiale; Nomi delle occorrenze; Cartellini; Percorso; Occorrenza",
    ),
    "nl": _language(
        "Beschrijving; Hoeveelheid",
        "Lengte - onbewerkt; Breedte - onbewerkt; Dikte - onbewerkt",
        "Lengte; Breedte; Dikte",
        "Type materiaal; Naam van materiaal",
        "Voorzijde; Achterkant",
        "Oppervlakte - afgewerkt; Beschrijving van het materiaal; Naam instance; Pad; Instantie",
    ),
    "pl": _language(
        "Oznaczenie; Ilość",
        "Długość - wstępna; Szerokość - wstępna; Grubość - wstępna",
        "Długość; Szerokość; Grubość",
        "Typ materiału; Nazwa materiału",
        "Przód; Tył",
        "Ob.; Powierzchnia - finalna; Opis materiału; Nazwy instancji; Plakietki; Etykiety; Etykieta; Ścieżka;"
        " Instancja",
    ),
    "pt": _language(
        "Designação; Quantidade",
        "Comprimento - Bruto; Largura - Bruta; Espessura - Bruta",
        "Comprimento; Largura; Espessura",
        "Tipo de Material; Nome do Material",
        "Frente; Verso",
        "Descrição do material; Nomes de instância; Identificação; Caminho",
    ),
    "ro": _language(
        "Denumire; Cantitate",
        "Lungime - brut; Lățime - brut; Grosime - brut",
        "Lungime; Lățime; Grosime",
        "Tip material; Nume material",
        "Față; Spate",
        "Arie - finit; Descriere material; Nume instanțe; Descriere; Etichete (Badges); Etichete (Tags);"
        " Etichetă (Tag); Cale; Instanță",
    ),
    "ru": _language(
        "Определение; Количество",
        "Длина - пильная; Ширина - пильная; Толщина - пильная",
        "Пильная длина; Ширина; Толщина",
        "Тип материала; Имя материала",
        "Лицевая; Тыльная",
        "Площадь - фактическая; Описание предмета; Описание; Маркеры; Маяки; Маяк; Путь; Экземпляр",
    ),
    "sr": _language(
        "Opis; Količina",
        "Dužina komada; Širina komada; Debljina komada",
        "Dostupna dužina; Dostupna širina; Dostupna debljina",
        "Vrsta materijala; Naziv materijala",
        "Lice; Naličje",
        "Broj; Obrađena površina; Opis materijala; Nazivi instanci; Oznake; Oznaka; Putanja; Instanca",
    ),
    "uk": _language(
        "Позначення; Кількість",
        "Довжина - пильна; Ширина - пильна; Товщина - пильна",
        "Довжина - фактична; Ширина - фактична; Товщина - фактична",
        "Тип матеріалу; Назва матеріалу",
        "Лице; Тил",
        "Площа - фактична; Опис матеріалу; Назва; Опис; Мітки; Теги; Тег; Шлях; Екземпляр",
    ),
    "vi": _language(
        "Tên gọi; Số lượng",
        "Chiều dài - thô; Chiều rộng - thô; Độ dày - thô",
        "Chiều dài; Chiều rộng; Độ dày",
        "Loại vật liệu; Tên vật liệu",
        "Mặt trước; Mặt sau",
        "Diện tích - hoàn thiện; Ghi chú vật liệu; Tên đối tượng; Mô tả; Nhãn hiệu; Thẻ; Đường dẫn; Đối tượng",
    ),
    "zh": _language(
        "名称; 数量",
        "长度 - 原始; 宽度 - 原始; 厚度 - 原始",
        "长度; 宽度; 厚度",
        "材质种类; 材质名称",
        "正面; 背面",
        "编号; 面积 - 最终; 材质说明; 实例名称; 描述; 标签; 路径; 实例",
    ),
}
