"""The tags of items and stocks, as columns of a table and as words."""

from collections.abc import Callable, Iterable, Mapping

from ..._entries import BaseItem
from ..labels import TAG_PREFIX, printable


def tag_headers(names: Iterable[str], is_taken: Callable[[str], bool]) -> dict[str, str]:
    """Return the header of each tag's column: its name, or `tag:NAME` where a reader would mistake the name."""
    return {
        name: printable(TAG_PREFIX + name if is_taken(name) or name.lower().startswith(TAG_PREFIX) else name)
        for name in names
    }


def free_header(name: str, tag_columns: Iterable[str]) -> str:
    """Return the header of a column that follows those of the tags. A tag of the same name keeps its own header."""
    return f"plan:{name}" if name in (header.strip().lower() for header in tag_columns) else name


def other_tags(item: BaseItem) -> dict[str, str]:
    """Return an item's tags, but for one that only repeats its stack. A list's column of stacks gives it both."""
    return {name: text for name, text in item.tags.items() if (name.lower(), text) != ("stack", item.stack)}


def tags_in_words(tags: Mapping[str, str]) -> str:
    """Return the tags that have a text, on one printable line."""
    return printable("; ".join(f"{name}: {text}" for name, text in tags.items() if text))
