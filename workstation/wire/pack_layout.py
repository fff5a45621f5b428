"""Says which type each XSD of a pack is, and lays the pack out as one flat folder.

Every include and import is pointed at a file of that folder, so no loader can be led out of it.
"""

import posixpath
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote
from uuid import uuid4

from lxml import etree

from workstation.phrases import phrase
from workstation.problems import Refused
from workstation.wire.parsing import line_of, local_name, new_parser
from workstation.wire.tables import definitions

_XS = "{http://www.w3.org/2001/XMLSchema}"
_BASE = "{http://www.w3.org/XML/1998/namespace}base"
_LINKS = [_XS + tag for tag in ("include", "import", "redefine", "override")]
_TYPE = re.compile(
    r"(?:bvmf|imb|supl)\.\d{3}\.\d\d(?!\d)|(?:head|admi|tsmt)\.\d{3}\.\d{3}\.\d\d|payloadbvmf"
)


@dataclass(frozen=True)
class Layout:
    types: dict[str, str]
    """Our type, and the file that describes it."""
    unused: dict[str, str | None]
    """Files that are neither ours nor part of another, with the type that each claims to be."""
    flat_names: dict[str, str]
    linked: dict[str, bytes]
    """By flat name."""

    def write_to(self, folder: Path) -> None:
        """Mends what is missing or altered. Another process may be doing the same."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in self.linked.items():
            path = folder / name
            if not path.is_file() or path.read_bytes() != data:
                part = folder / f"{uuid4().hex}.part"
                part.write_bytes(data)
                part.replace(path)
        for path in folder.glob("*.xsd"):
            if path.name not in self.linked:
                path.unlink(missing_ok=True)


def lay_out(files: Mapping[str, bytes], types: Mapping[str, str] | None = None) -> Layout:
    """With `types`, as recorded at an install, nothing is recognised anew."""
    roots = {name: _parsed(name, data) for name, data in files.items()}
    links = [
        (link, target)
        for name, root in roots.items()
        for link in root.iterchildren(*_LINKS)
        if (target := _target(name, link, roots))
    ]
    claims = {name: _claim(name, root) for name, root in roots.items()}
    if types is None:
        included = {target for link, target in links if local_name(link) != "import"}
        types = _recognised(files, roots, claims, included)
    flat = {name: f"part-{number}.xsd" for number, name in enumerate(files)}
    flat |= {name: f"{type_id}.xsd" for type_id, name in types.items()}
    for link, target in links:
        link.set("schemaLocation", flat[target])
    used = {files[name] for name in (*types.values(), *(target for _, target in links))}
    return Layout(
        types=dict(types),
        unused={name: claims[name] for name in files if files[name] not in used},
        flat_names=flat,
        linked={flat[name]: etree.tostring(root) for name, root in roots.items()},
    )


def _parsed(name: str, data: bytes) -> etree._Element:
    try:
        root = etree.fromstring(data, new_parser())
    except etree.XMLSyntaxError as error:
        raise Refused(phrase("official.unusable", name=name, cause=error.msg)) from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise Refused(phrase("official.unusable", name=name, cause=phrase("wire.doctype")))
    if root.tag != f"{_XS}schema":
        raise Refused(phrase("official.not_a_schema", name=name))
    etree.strip_attributes(root, _BASE)
    return root


def _target(name: str, link: etree._Element, roots: Mapping[str, etree._Element]) -> str | None:
    """By its path; failing that, the pack's only file of that name or imported namespace."""
    location, space = link.get("schemaLocation"), link.get("namespace")
    wanted = unquote(location or "").strip().replace("\\", "/")
    path = posixpath.normpath(posixpath.join(posixpath.dirname(name), wanted))
    if path in roots:
        return path
    others = [each for each in roots if each != name]
    base = posixpath.basename(path).lower()
    for found in (
        [each for each in others if each.lower() == path.lower()],
        [each for each in others if posixpath.basename(each).lower() == base],
        [each for each in others if space and roots[each].get("targetNamespace") == space],
    ):
        if len(found) == 1:
            return found[0]
    if location is None:
        return None
    raise Refused(phrase("official.outside", name=name, line=line_of(link), location=location))


def _claim(name: str, root: etree._Element) -> str | None:
    """The namespace goes before the name, since it is what B3 reads."""
    for text in (root.get("targetNamespace", ""), posixpath.basename(name)):
        if found := _TYPE.search(text.lower()):
            return found[0]
    return None


def _recognised(
    files: Mapping[str, bytes],
    roots: Mapping[str, etree._Element],
    claims: Mapping[str, str | None],
    included: set[str],
) -> dict[str, str]:
    types = {}
    for type_id, definition in definitions().items():
        named = [name for name in files if claims[name] == type_id.lower()]
        named = [name for name in named if name not in included] or named
        top = f"{_XS}element[@name='{definition.element}']"
        named = [name for name in named if roots[name].find(top) is not None] or named
        if len({files[name] for name in named}) > 1:
            raise Refused(phrase("official.twice", type=type_id, files=named))
        if named:
            types[type_id] = named[0]
    return types
