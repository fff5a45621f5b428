"""Stand-ins for accounts, names and tax ids. They are counted off, never derived from the value."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from workstation.business.accounts import Account, bare
from workstation.phrases import Phrase, phrase

Span = tuple[int, int, str | None, str]
"""Start, end, the kind of stand-in (None to keep the text), and the value."""

_TAX_ID = re.compile(
    r"(?<!\d)(?:\d{2}[. ]?\d{3}[. ]?\d{3}[/ _]?\d{4}[- ]?\d\d"
    r"|\d{3}[. ]?\d{3}[. ]?\d{3}[-./ ]?\d\d)(?!\d)"
    r"|\b[A-Z0-9]{2}\.[A-Z0-9]{3}\.[A-Z0-9]{3}/[A-Z0-9]{4}-\d\d\b"
)
_WORD = re.compile(r"(?:[^\W\d_][\u0300-\u036f]*)+|\d+")
_TOKEN = re.compile(r"[^\W_]+(?:[-.][^\W_]+)*")
_NUMBER = re.compile(r"\d{1,3}(?:\.\d{3})+(?!\d)|\d+")
_EMAIL = re.compile(r"(?<![\w.+-])[\w.+-]+@[\w.-]*\w")
# A party or a type. Masking the 120 of 3-120 would only tell which account that stand-in is.
_PUBLIC = re.compile(r"\d{1,2}-\d{1,6}|(?i:bvmf|imb|admi|tsmt|bvbg)(\.\d{2,3}){2,3}")
_SHORTEST_PART = 3
# Words of account names that name nobody, and that B3's errors use too.
_COMMON = frozenset({"conta", "das", "dos", "erro", "captura", "master", "cliente", "account"})


def _folded(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if c.isalnum())


class Masks:
    """Show it everything once, so that it learns the values; then `restart` and show it again."""

    def __init__(self, book: Iterable[Account]) -> None:
        self._accounts: set[str] = set()
        self._in_fields: set[str] = set()
        self._names: dict[str, str] = {}
        self._parts: dict[str, str] = {}
        self._kept: set[str] = set()
        self._longest_name = 1
        self.restart()
        for account in book:
            numbers = account.number, account.master, account.custody.account
            self._accounts.update(bare(_folded(each)) for each in numbers if each)
            if account.name:
                self._learn_name(account.name)

    def restart(self) -> None:
        self._given: dict[tuple[str, str], str] = {}
        self._counts = Counter[str]()

    def field(self, kind: str, value: str) -> str:
        match kind:
            case "account":
                self._accounts.add(key := bare(_folded(value)))
                self._in_fields.add(key)
                return self._stand_in("ACCT", key)
            case "name":
                return self._stand_in("NAME", self._learn_name(value))
            case "figure":
                return self._replaced(value, self._tax_ids(value)) if value.isdigit() else value
            case "label" | "code" if len(value.split()) == 1:
                if kind == "code" or not value.isdigit():
                    self._kept.add(value)
                return self._replaced(value, self._in_label(value))
        return self.text(value)

    def who(self, author: str) -> str:
        login, _, workstation = author.rpartition("@")
        return f"{self.field('name', login)}@{self.field('name', workstation)}"

    def text(self, text: str) -> str:
        """Free text. A number that is not known may still be an account, so it goes too."""
        spans = [
            *((m.start(), m.end(), "NAME", _folded(m[0])) for m in _EMAIL.finditer(text)),
            *self._tax_ids(text),
            *self._known_names(text, parts=True),
        ]
        for token in _TOKEN.finditer(text):
            is_party = token[0] in self._kept and _PUBLIC.fullmatch(token[0])
            if (key := bare(_folded(token[0]))) in self._accounts and not is_party:
                spans.append((token.start(), token.end(), "ACCT", key))
            elif token[0] in self._kept:
                spans += [
                    (token.start() + a, token.start() + b, k, v)
                    for a, b, k, v in self._in_label(token[0])
                ]
                spans += [(n, n + 1, None, "") for n in range(*token.span())]
        for number in _NUMBER.finditer(text):
            key = bare(_folded(number[0]))
            if key in self._accounts or len(key) >= _SHORTEST_PART:
                kind = "ACCT" if key in self._accounts else "NUMBER"
                spans.append((number.start(), number.end(), kind, key))
        return self._replaced(text, spans)

    def phrase(self, what: Phrase) -> Phrase:
        """By its values' names, so that a quantity that equals an account stays a quantity."""
        if what.key == "story.unusable":  # Its words quote whatever could not be read.
            return phrase("bundle.fault_left_out")
        if what.key == "wire.bilingual":
            return what
        return Phrase(what.key, {name: self._value(name, v) for name, v in what.values.items()})

    def _value(self, name: str, value: object) -> object:
        if isinstance(value, Phrase):
            return self.phrase(value)
        if not isinstance(value, str):
            return value
        if name.endswith("account"):
            return self.field("account", value)
        return self.text(value) if name in ("note", "error", "file") else self.field("label", value)

    def _learn_name(self, name: str) -> str:
        words, key = [_folded(word) for word in _WORD.findall(name)], _folded(name)
        if not key.isdigit() and key not in _COMMON:
            self._names[key] = key
        self._longest_name = max(self._longest_name, min(len(words), 30))
        for word in words:
            if len(word) >= _SHORTEST_PART and word.isalpha() and word not in _COMMON:
                # A word that two names share stands for neither.
                self._parts[word] = key if self._parts.get(word, key) == key else word
        return key

    def _in_label(self, value: str) -> list[Span]:
        """An id that another system made may have an account or a name built into it."""
        whole = bare(_folded(value))
        if _PUBLIC.fullmatch(value):
            return []
        # Not the whole book: in a large one, most trade numbers are somebody's account.
        if whole in self._in_fields and len(whole) >= _SHORTEST_PART:
            return [(0, len(value), "ACCT", whole)]
        spans = [*self._tax_ids(value), *self._known_names(value, parts=False)]
        for number in re.finditer(r"\d+", "" if value.isdigit() else value):
            if len(key := bare(number[0])) >= _SHORTEST_PART and key in self._accounts:
                spans.append((number.start(), number.end(), "ACCT", key))
        return spans

    def _tax_ids(self, text: str) -> list[Span]:
        return [(m.start(), m.end(), "TAXID", _folded(m[0])) for m in _TAX_ID.finditer(text)]

    def _known_names(self, text: str, *, parts: bool) -> Iterator[Span]:
        words = list(_WORD.finditer(text))
        keys = [_folded(word[0]) for word in words]
        for first, word in enumerate(words):
            for end in range(min(len(words), first + self._longest_name), first, -1):
                if key := self._names.get("".join(keys[first:end])):
                    yield word.start(), words[end - 1].end(), "NAME", key
                    break
            if parts and keys[first] in self._parts:
                yield word.start(), word.end(), "NAME", self._parts[keys[first]]

    def _replaced(self, text: str, spans: list[Span]) -> str:
        """Of spans that overlap, the one listed first wins."""
        taken, chosen = bytearray(len(text)), []
        for start, end, kind, value in spans:
            if not any(taken[start:end]):
                taken[start:end] = b"\1" * (end - start)
                if kind:
                    chosen.append((start, end, kind, value))
        pieces, done = [], 0
        for start, end, kind, value in sorted(chosen):
            pieces += [text[done:start], self._stand_in(kind, value)]
            done = end
        return "".join([*pieces, text[done:]])

    def _stand_in(self, kind: str, value: str) -> str:
        if (kind, value) not in self._given:
            self._counts[kind] += 1
            self._given[kind, value] = f"{kind}-{self._counts[kind]}"
        return self._given[kind, value]
