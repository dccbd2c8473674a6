"""XML from a file that anyone may have written."""

from xml.etree import ElementTree

from storage.text.decoding import decode

MAX_DEPTH = 64


def parse_xml(content: bytes) -> ElementTree.Element:
    """Raises ValueError for bad XML, and for a document type, whose entities could fill the memory."""
    text = decode(content.replace(b"\0", b"")).lstrip("\ufeff \r\n\t")
    if "<!DOCTYPE" in text or "<!ENTITY" in text:
        raise ValueError("its XML declares entities, which are not expanded")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise ValueError(f"its XML is broken: {error}") from None
    level = [root]
    for _ in range(MAX_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise ValueError(f"its XML nests deeper than {MAX_DEPTH} levels")
    return root
