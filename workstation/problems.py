"""The two kinds of error that are not bugs: a refusal, and trouble outside the program."""

from dataclasses import dataclass

from workstation.phrases import Language, Phrase


@dataclass(frozen=True)
class Problem:
    """One thing wrong, with its place in a message (`path`, `line`) or a form (`leg`, `field`)."""

    what: Phrase
    path: str | None = None
    line: int | None = None
    leg: int | None = None
    """Index, from 0, into the legs that the caller gave."""
    field: str | None = None

    def text(self, language: Language = Language.EN) -> str:
        return self.what.text(language)


class DeskError(Exception):
    """Something to tell the clerk in words, with every problem found."""

    def __init__(self, *problems: Problem | Phrase) -> None:
        super().__init__(*problems)
        self.problems = tuple(p if isinstance(p, Problem) else Problem(p) for p in problems)

    def text(self, language: Language = Language.EN) -> str:
        return "\n".join(problem.text(language) for problem in self.problems)

    def __str__(self) -> str:
        return self.text()


class Refused(DeskError):
    """The request or its input is wrong. Nothing was changed."""


class Trouble(DeskError):
    """A disk, folder or journal failed. The same request may work once that is mended."""
