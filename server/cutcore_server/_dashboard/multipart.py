"""A submission of several files, as a browser's form and `curl -F` send it."""

from email.message import Message
from email.parser import HeaderParser

from cutcore._inside import Source

from .._errors import BadRequest
from .upload import file_name

_MOST_STOCK_FILES = 8
_LONGEST_HEADERS = 4096
"""Bytes, before the content of one part."""


def files_of(body: bytes, content_type: str) -> tuple[Source, list[Source]]:
    """The file with the order, and those with tables of stock. A body that is not multipart is the order itself."""
    header = Message()
    header["Content-Type"] = content_type
    if header.get_content_type() != "multipart/form-data":
        return Source("", body), []
    delimiter = f"\r\n--{header.get_boundary('')}".encode()
    _, *parts = (b"\r\n" + body).split(delimiter, _MOST_STOCK_FILES + 2)
    if not parts or not parts.pop().startswith(b"--"):
        raise BadRequest(f"must be a whole multipart form, with at most {_MOST_STOCK_FILES} files of stock", "body")
    files: dict[str, list[Source]] = {"order": [], "stock": []}
    for part in parts:
        head, blank_line, content = part.partition(b"\r\n\r\n")
        headers = HeaderParser().parsestr(head[:_LONGEST_HEADERS].decode(errors="replace").lstrip())
        name = str(headers.get_param("name", "", "Content-Disposition"))
        if not blank_line or name not in files:
            raise BadRequest("may only have parts named `order` and `stock`", "body")
        files[name].append(Source(file_name(headers.get_filename(f"the {name}")), content))
    if len(files["order"]) != 1:
        raise BadRequest("must have one part named `order`", "body")
    return files["order"][0], files["stock"]
