"""The one parser set-up: no DTDs, no entities, no network, and libxml2's own size limits."""

from lxml import etree


def new_parser(encoding: str | None = None, *, recover: bool = False) -> etree.XMLParser:
    return etree.XMLParser(
        encoding=encoding,
        recover=recover,
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        huge_tree=False,
        remove_comments=True,
        remove_pis=True,
    )


def local_name(element: etree._Element) -> str:
    return element.tag.rpartition("}")[2]


def namespace(element: etree._Element) -> str:
    return element.tag.rpartition("}")[0][1:]


def child(element: etree._Element | None, tag: str) -> etree._Element | None:
    """The first child of that name, in any namespace."""
    return None if element is None else next(element.iterchildren(f"{{*}}{tag}"), None)


def line_of(element: etree._Element) -> int | None:
    line: int | None = element.sourceline  # type: ignore[assignment]
    return line
