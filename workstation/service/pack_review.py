"""Loads a schema pack away from any home, and reports what installing it would change."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from workstation.phrases import Phrase, phrase
from workstation.problems import Refused, Trouble
from workstation.service.office import storable
from workstation.service.trial_drafts import undraftable
from workstation.wire.pack import SchemaPack, compiled
from workstation.wire.pack_differences import Difference, differences
from workstation.wire.pack_layout import Layout, lay_out
from workstation.wire.pack_source import read_pack
from workstation.wire.tables import definitions


@dataclass(frozen=True)
class ReviewedType:
    type: str
    file: str
    differences: tuple[Difference, ...]
    draftable: bool


@dataclass(frozen=True)
class PackReview:
    name: str
    files: dict[str, bytes]
    """What was reviewed is what gets installed, whatever has become of the source since."""
    types: tuple[ReviewedType, ...]
    undraftable: tuple[Phrase, ...]
    notes: tuple[Phrase, ...]

    @property
    def summary(self) -> Phrase:
        return phrase(
            "official.summary",
            name=self.name,
            found=len(self.types),
            all=len(definitions()),
            differing=sum(bool(each.differences) for each in self.types),
        )


def review_pack(path: Path) -> PackReview:
    """Raises `Refused` unless every schema in the folder or zip loads."""
    files = read_pack(path)
    layout = lay_out(files)
    if not layout.types:
        raise Refused(phrase("official.none_ours", path=path))
    with TemporaryDirectory() as temporary:
        folder = Path(temporary).resolve()
        layout.write_to(folder)
        ours, theirs = SchemaPack(), SchemaPack(folder)
        if faults := list(_faults(layout, theirs, folder)):
            raise Refused(*faults)
        lost = list(undraftable(theirs))
        types = tuple(
            ReviewedType(each, file, tuple(differences(each, ours, theirs)), each not in dict(lost))
            for each, file in sorted(layout.types.items())
        )
    name = storable(path.resolve().name)
    return PackReview(name, files, types, tuple(why for _, why in lost), tuple(_notes(layout)))


def _faults(layout: Layout, pack: SchemaPack, folder: Path) -> Iterator[Phrase]:
    type_of = {name: type_id for type_id, name in layout.types.items()}
    for name in (*type_of, *layout.unused):
        try:
            compiled(folder / layout.flat_names[name])
            if name in type_of:
                pack.model(type_of[name])
        except Trouble as trouble:
            cause = trouble.problems[0].what.values["cause"]
            if not isinstance(cause, Phrase):
                cause = str(cause).partition("\n")[0].replace(str(folder), "")
            yield phrase("official.unusable", name=name, cause=cause)


def _notes(layout: Layout) -> Iterator[Phrase]:
    versions = {each.lower().rpartition(".")[0]: each for each in definitions()}
    foreign = []
    for name, claim in layout.unused.items():
        ours = versions.get(claim.rpartition(".")[0]) if claim else None
        if ours and ours.lower() != claim:
            yield phrase("official.other_version", name=name, theirs=claim, ours=ours)
        else:
            foreign.append(name)
    if foreign:
        yield phrase("official.unused", count=len(foreign), files=foreign)
