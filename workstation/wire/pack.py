"""The XSDs in force: ours, unless a folder holds an official one of the same name."""

from functools import cache
from pathlib import Path

from lxml import etree

from workstation.data import SCHEMAS
from workstation.phrases import phrase
from workstation.problems import Trouble
from workstation.wire.model import Field, Shapeless, load_model
from workstation.wire.parsing import new_parser
from workstation.wire.tables import definitions


def compiled(path: Path) -> tuple[etree.XMLSchema, str]:
    """The schema's validator and its target namespace."""
    try:
        tree = etree.parse(str(path), new_parser())
        return etree.XMLSchema(tree), tree.getroot().get("targetNamespace", "")
    except (OSError, etree.LxmlError) as error:
        raise Trouble(phrase("wire.bad_schema", path=path, cause=error)) from error


# Loading one takes a third of a second, and ours never change.
_our_model = cache(load_model)


class SchemaPack:
    """Loads each schema on first use. lxml's validators keep state: use a pack on one thread."""

    def __init__(self, official: Path | None = None) -> None:
        files = official.rglob("*") if official and official.is_dir() else ()
        self._official = {path.name.lower(): path for path in files}
        self._validators: dict[str, etree.XMLSchema] = {}
        self._namespaces: dict[str, str] = {}
        self._roots: dict[str, str] = {}
        self._models: dict[str, Field] = {}

    def is_official(self, type_id: str) -> bool:
        return f"{type_id}.xsd".lower() in self._official

    def validator(self, type_id: str) -> etree.XMLSchema:
        if type_id not in self._validators:
            self._validators[type_id], self._namespaces[type_id] = compiled(self._path(type_id))
        return self._validators[type_id]

    def model(self, type_id: str) -> Field:
        if type_id not in self._models:
            from xmlschema import XMLSchemaException

            path = self._path(type_id)
            load = load_model if self.is_official(type_id) else _our_model
            try:
                self._models[type_id] = load(path, definitions()[type_id])
            except (OSError, SyntaxError, XMLSchemaException, Shapeless) as error:
                cause = error.args[0] if isinstance(error, Shapeless) else error
                raise Trouble(phrase("wire.bad_schema", path=path, cause=cause)) from error
        return self._models[type_id]

    def namespace(self, type_id: str) -> str:
        self.validator(type_id)
        return self._namespaces[type_id]

    def root_tag(self, type_id: str) -> str:
        """The qualified tag that the schema wants under `Document`."""
        if type_id not in self._roots:
            definition = definitions()[type_id]
            tag = self.model(type_id).tag if self.is_official(type_id) else definition.root
            self._roots[type_id] = f"{{{self.namespace(type_id)}}}{tag}"
        return self._roots[type_id]

    def _path(self, type_id: str) -> Path:
        name = f"{type_id}.xsd"
        return self._official.get(name.lower(), SCHEMAS / "xsd" / name)
