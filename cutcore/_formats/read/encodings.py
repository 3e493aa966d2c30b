"""Guess the encoding of a file without a byte-order mark.

A list has too few words for a detector's statistics. So each code page is judged by whether it gives characters that
are in everyday use.
"""

import re

from .words import FIELDS, words_of

_SAMPLE = 200_000
"""Bytes that are judged, from the first outside ASCII on."""
_EVERYDAY = {
    "cp932": re.compile(rb"[\x81-\x83\x88-\x97].|\x98[\x40-\x72]", re.DOTALL),
    "gb18030": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp949": re.compile(rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc5].|\xc6[\x40-\x7e]", re.DOTALL),
}
"""Each standard's signs, and its first level of characters."""
_LEAST_SHARE = 0.75
"""Of such characters among those outside ASCII. Western text seldom decodes at all, and hardly ever to so many."""
_FAMILIAR = set(
    "板门側侧顶底背层架柜桌腿杆柱梁管钢木框条面上下左右前后中内外长短大小横立抽屉隔盖支撑座角铝方"
    "門頂層櫃桿樑鋼條後內長橫屜蓋撐鋁棚天扉脚"
    "판문측선반상하좌우앞뒤뒷옆중간기둥보관철강목재틀다리서랍장대가로세바닥지붕받침프레임파이프앵글각합"
)
"""Characters that cut lists are made of. Chinese and Korean share most bytes, and only these tell them apart."""


def guess(data: bytes) -> str:
    head = data[:4096].rstrip(b"\0")
    if head.count(0) > len(head) // 8:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if (first := re.search(rb"[\x80-\xff]", data)) is None:
        return "utf-8"
    sample = data[data.rfind(b"\n", 0, first.start()) + 1 :][:_SAMPLE]
    sample = sample if len(sample) < _SAMPLE else sample[: sample.rfind(b"\n") + 1] or sample
    text = sample.decode(errors="replace")
    stray = text.count("\ufffd") - sample.count("\ufffd".encode())
    if not stray:
        return "utf-8"
    if eastern := _eastern(sample):
        return eastern
    if 2 * stray <= len(text) - len(text.encode("ascii", "ignore")):  # damaged in a few places
        return "utf-8"
    pages = ["cp1252", "cp1250", "cp850"]
    if re.search(rb"[\xc0-\xff]{4}", sample):  # whole words outside ASCII
        pages.insert(0, "cp1251")
    return min(pages, key=lambda page: _oddities(sample.decode(page, "replace")))


def _eastern(sample: bytes) -> str | None:
    """The Chinese, Japanese or Korean code page that the bytes make sense in."""
    merits = {}
    for page, everyday in _EVERYDAY.items():
        try:
            text = sample.decode(page)
        except UnicodeDecodeError:
            continue
        letters = re.findall(r"[^\0-\x7f]", text)
        share = sum(bool(everyday.fullmatch(letter.encode(page, "replace"))) for letter in letters) / len(letters)
        in_words = len(re.findall(r"(?<=[A-Za-z])[^\0-\x7f]+|[^\0-\x7f](?=[a-z])", text))  # as accents would be
        familiar = sum(letter in _FAMILIAR or "\u3041" <= letter <= "\u30ff" for letter in letters) / len(letters)
        headers = sum(words_of(word) in FIELDS for word in re.findall(r"[^\0-\x7f]+", text[:2000]))
        if share >= _LEAST_SHARE and 2 * in_words < len(letters) and (familiar or headers or not _is_russian(sample)):
            merits[page] = headers, share + familiar, page == "cp949" and len(set(letters)) > 4
    return max(merits, key=merits.__getitem__, default=None)


def _is_russian(sample: bytes) -> bool:
    """Whether the bytes are letters in code page 1251, with a usual share of vowels, and in a usual case."""
    words = re.findall(r"[^\0-\x7f]+", sample.decode("cp1251", "replace"))
    letters = "".join(words).lower()
    cased = all(word.isalpha() and (word.isupper() or word[1:] == word[1:].lower()) for word in words)
    return cased and 4 * sum(letter in "аеиоуыэюя" for letter in letters) >= len(letters)


def _oddities(text: str) -> int:
    """Undefined bytes, and signs within words, which betray the wrong code page."""
    return 1000 * text.count("\ufffd") + len(re.findall(r"[¹³£¥¿¯ŒŸ„”\u201a†‡‰](?=[a-z])|(?<=[a-z])[¹¿¯]", text))
