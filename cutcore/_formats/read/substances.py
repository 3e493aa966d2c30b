# ruff: noqa: RUF001
"""What a cell's text says of a material: a wood, a board, a metal, a profile, a grade, a colour or a thickness."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .words import word_set, words_of

_BOARDS = (
    "mdf, hdf, osb, mfc, mdp, hpl, lvl, ply, plywood, chipboard, particleboard, hardboard, blockboard, fibreboard,"
    " fiberboard, melamine, laminate, veneer, spanplatte, sperrholz, multiplex, tischlerplatte, leimholz, furnier,"
    " melamin, contreplaqué, aggloméré, stratifié, aglomerado, contrachapado, triplay, compensado, compensato,"
    " truciolare, multistrato, spaanplaat, sklejka, překližka, дсп, лдсп, двп, лдвп, мдф, хдф, фанера"
)
_WOODS = (
    "oak, pine, walnut, maple, birch, beech, ash, cherry, poplar, spruce, fir, cedar, larch, teak, mahogany, alder,"
    " hickory, elm, redwood, sapele, iroko, meranti, bamboo, spf, eiche, buche, kiefer, fichte, tanne, lärche, ahorn,"
    " birke, esche, nussbaum, kirsche, pappel, erle, chêne, hêtre, sapin, noyer, érable, bouleau, frêne, peuplier,"
    " épicéa, mélèze, roble, pino, nogal, haya, abedul, cedro, cerezo, fresno, rovere, faggio, abete, noce, betulla,"
    " pioppo, frassino, carvalho, pinho, pinus, nogueira, eiken, beuken, grenen, vuren, berken, dąb, sosna, buk,"
    " orzech, brzoza, jesion, świerk, dub, smrk, дуб, сосна, бук, берёза, орех, ясень, ель"
)
_METALS_AND_PLASTICS = (
    "steel, stainless, aluminium, aluminum, alu, brass, copper, bronze, inox, stahl, edelstahl, messing, kupfer,"
    " acier, laiton, cuivre, acero, aluminio, acciaio, alluminio, aço, staal, rvs, сталь, алюминий, латунь, медь,"
    " pvc, hdpe, acrylic, plexiglas, perspex, polycarbonate, пвх"
)
_STUFF = word_set(f"{_BOARDS}, {_WOODS}, {_METALS_AND_PLASTICS}")
_UNSPACED_STUFF = re.compile("橡木|松木|胡桃|榉木|桦木|颗粒板|密度板|多层板|合板|不锈钢|铝合金|ステンレス|アルミ|합판")
_SHORTEST_STEM = 5
"""A name of at least so many letters counts at the start of a compound too, as in "Eichenfurnier"."""
_STEMS = re.compile("|".join(sorted((word for word in _STUFF if len(word) >= _SHORTEST_STEM), key=len, reverse=True)))
_COLOURS = word_set(
    "white, black, grey, gray, anthracite, beige, cream, brown, weiß, schwarz, grau, anthrazit, blanc, noir, gris,"
    " blanco, negro, bianco, nero, grigio, branco, preto, cinza, wit, zwart, grijs, biały, czarny, szary, белый,"
    " чёрный, серый"
)

_NUMBER = r"\d+(?:[.,/]\d+|-\d+/\d+)?"
_SIDES = rf"{_NUMBER}(?: ?x ?(?:{_NUMBER}|\.\d+))"
_SERIES = "ipe|ipn|inp|he[abm]|upn|upe|unp|ub|uc|pfc|rhs|shs|chs|hss|двутавр|швеллер"
_SHAPES = "w|c|l|s|t|u|mc|wt|hp|pl|fl|fb|tube|pipe|angle|channel|flat|rohr|winkel|tubo|cornière|труба|уголок"
_PROFILE = re.compile(
    rf"\b(?:(?:{_SERIES})[ -]?(?:{_SIDES}+|{_NUMBER})|(?:{_SHAPES}) ?{_SIDES}+|he ?\d+ ?[abm]\b|dn ?\d+)"
    rf"|[ø⌀φ] ?{_NUMBER}|\b\d{{2,3}} ?(?:ub|uc|pfc)[ \d.]*|\b\d{{4}} (?:[tv]-?slot|extrusion)"
    r"|\b(?:rod|gewindestange) m\d+"
)
_SHAPE = re.compile(r"\b(?:tub(?:e|ing|o)|pipe|angle|channel|(?:flat|round|square) bar|rohr|winkel|труба|уголок)\b")
_SECTION = re.compile(rf"(?<![\w.,/]){_SIDES}+")
_WIDEST_SECTION = 400
_THICKEST_SECTION = 100
"""Sizes such as `45x220` within these two limits are a bar's section. Larger ones are those of a product."""
_GRADE = re.compile(
    r"\b(?:s(?:235|275|355|420|460)\w{0,4}|a(?:36|500|572|992)|b500\w?|3(?:04|16)l|1\.4\d{3}|[5-7]0\d\d-t\d+"
    r"|c(?:16|24|30)|gl2[48]\w?|[hty](?:8|10|12|16|20|25|32|40))\b|#\d\d?\b"
)
_THICKNESS = re.compile(r"""(?<![\d.,x])(?:([1-5]?\d(?:[.,]\d+)?) ?(?:mm|мм)\b|(\d{1,2}/\d{1,2}) ?(?:"|in\b))""")
_LONGEST = 200
"""Characters of a text that are looked at."""


class Substances(NamedTuple):
    """The parts of a text that tell materials apart, each in one spelling."""

    stuff: frozenset[str]
    """Boards, woods, metals and plastics."""
    profiles: frozenset[str]
    """Such as `IPE 200`, `tube 30x30x2` and `Ø12`, or failing those a shape such as `pipe`."""
    sections: frozenset[str]
    """Bare sizes such as `2x4`, which are a material only in a list of bars."""
    grades: frozenset[str]
    """Such as `S355` and `H12`, which a piece's mark can look like."""
    colours: frozenset[str]
    thicknesses: frozenset[str]


@lru_cache(4096)
def substances_in(text: str) -> Substances:
    text = unicodedata.normalize("NFKC", text[:_LONGEST]).casefold()
    text = re.sub(r"(?<=[\d ])[\xd7*х](?= ?\d)", "x", text)
    words = [words_of(word) for word in re.findall(r"[^\W\d_]+", text)]
    stuff = {stem[0] if (stem := _STEMS.match(word)) else word for word in words} & _STUFF
    return Substances(
        frozenset(stuff.union(_UNSPACED_STUFF.findall(text))),
        _unspaced(_PROFILE.findall(text) or _SHAPE.findall(text)),
        _unspaced([sides for sides in _SECTION.findall(text) if _is_section(sides)]),
        _unspaced(_GRADE.findall(text)),
        _COLOURS.intersection(words),
        _unspaced([metric or inches for metric, inches in _THICKNESS.findall(text)]),
    )


def _unspaced(found: list[str]) -> frozenset[str]:
    return frozenset(text.replace(" ", "") for text in found)


def _is_section(text: str) -> bool:
    sides = [int(whole or 0) for whole in re.findall(r"(?:^|x) ?(\d*)", text)]
    return min(sides) <= _THICKEST_SECTION and max(sides) <= _WIDEST_SECTION
