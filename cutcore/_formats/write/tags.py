"""The tags of items and stocks, as columns of a table and as words."""

from collections.abc import Callable, Iterable, Mapping

from ..labels import TAG_PREFIX, printable


def tag_headers(names: Iterable[str], is_taken: Callable[[str], bool]) -> dict[str, str]:
    """Return the header of each tag's column: its name, or `tag:NAME` where a reader would mistake the name."""
    return {
        name: printable(TAG_PREFIX + name if is_taken(name) or name.lower().startswith(TAG_PREFIX) else name)
        for name in names
    }


def tags_in_words(tags: Mapping[str, str]) -> str:
    """Return the tags that have a text, on one printable line."""
    return printable("; ".join(f"{name}: {text}" for name, text in tags.items() if text))
