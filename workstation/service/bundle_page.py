"""A bundle's timeline: one HTML page that loads nothing and runs nothing."""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from string import Template

from workstation.data import RESOURCES
from workstation.phrases import Language, Phrase, phrase, spell
from workstation.service.moments import Moment, elapsed_words


@dataclass(frozen=True)
class Chapter:
    title: Phrase
    moments: Sequence[Moment]


@dataclass(frozen=True)
class Enclosure:
    """A message's file in the bundle, or None where it is left out."""

    name: str | None
    sha256: str = ""
    text: str = ""


def timeline(
    notices: Sequence[Phrase],
    chapters: Sequence[Chapter],
    enclosures: Mapping[int, Enclosure],
    chain: Mapping[int, str],
    language: Language,
) -> str:
    def say(value: object) -> str:
        text = spell(value, language)
        return html.escape(
            "".join(
                c if c.isprintable() or c in "\n\t" else "\ufffd"
                for c in text.replace("\r\n", "\n")
            )
        )

    def row(moment: Moment) -> str:
        ends = (phrase(f"story.{each}") for each in (moment.source, moment.target))
        what = f"<b>{say(moment.what)}</b> {say(moment.type)}"
        what += "".join(f"<br>{say(detail)}" for detail in moment.details)
        enclosure = enclosures.get(moment.seq)
        if enclosure and enclosure.name:
            what += (
                f"<details><summary>{say(enclosure.name)}</summary>"
                f"<small>SHA-256 {enclosure.sha256}</small>"
                f"<pre>{say(enclosure.text)}</pre></details>"
            )
        elif enclosure:
            what += f"<br><em>{say(phrase('bundle.left_out'))}</em>"
        what += f"<br><small>{say(phrase('bundle.chain', hash=chain[moment.seq]))}</small>"
        cells = [
            str(moment.seq),
            say(moment.time),
            say(elapsed_words(moment.elapsed)),
            " → ".join(dict.fromkeys(map(say, ends))),
            what,
            say(moment.who),
        ]
        return f'<tr class="{moment.weight}">' + "".join(f"<td>{c}</td>" for c in cells) + "</tr>"

    titles = ("record", "time", "elapsed", "between", "what", "who")
    head = "".join(f"<th>{say(phrase(f'story.{title}'))}</th>" for title in titles)
    body = [f"<p>{say(notice)}</p>" for notice in notices]
    for chapter in chapters:
        body += [f"<h2>{say(chapter.title)}</h2>", f"<table><tr>{head}</tr>"]
        body += [*map(row, chapter.moments), "</table>"]
    page = Template((RESOURCES / "timeline.html").read_text(encoding="utf-8"))
    return page.substitute(
        language=language, title=say(phrase("bundle.title")), body="\n".join(body)
    )
