"""The folder that holds one desk's settings and journal."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workstation.phrases import phrase
from workstation.problems import Problem, Refused, Trouble
from workstation.service.config import Config, first_config, parse_config
from workstation.service.link_settings import TRAINING_QUEUES


def default_home() -> Path:
    import platformdirs

    return platformdirs.user_data_path("b3-workstation", appauthor=False)


def is_home(path: Path) -> bool:
    return Home(path).config.is_file()


@dataclass(frozen=True)
class Home:
    path: Path

    @property
    def config(self) -> Path:
        return self.path / "config.toml"

    @property
    def journal(self) -> Path:
        return self.path / "journal.db"

    @property
    def schemas(self) -> Path:
        return self.path / "schemas"

    def folder(self, setting: str) -> Path:
        try:
            os.fsencode(setting)
        except UnicodeEncodeError:  # A scheduler's bare locale. Names on disk are UTF-8 even so.
            setting = os.fsdecode(setting.encode(errors="surrogateescape"))
        try:
            return self.path / Path(setting).expanduser()
        except RuntimeError:  # It starts with a tilde, and names no user.
            return self.path / setting

    def check_links(self, config: Config, training: bool) -> None:
        named = [config.folders.received]
        for link in config.all_links:
            if link.kind == "folders":
                named += link.inbound, link.outbound
            elif training and not link.is_for_training:
                raise Refused(phrase("links.training", link=link.name, start=TRAINING_QUEUES))
            elif not training and TRAINING_QUEUES in link.inbound + link.outbound:
                raise Refused(phrase("links.not_training", link=link.name, start=TRAINING_QUEUES))
        paths = [self.folder(each).resolve() for each in named]
        # Taking in the home itself would move the journal away as an unreadable message.
        if len({*paths, self.path.resolve()}) <= len(paths):
            raise Refused(Problem(phrase("home.same_folders"), field="inbound"))
        if training and not all(path.is_relative_to(self.path.resolve()) for path in paths):
            raise Refused(phrase("home.training_folders", home=self.path))

    def lay_out(self, settings: dict[str, Any], training: bool) -> str:
        """Makes the folders, and returns the text of the first `config.toml`."""
        if self.config.exists():
            raise Refused(phrase("home.exists", home=self.path))
        text = first_config(settings)
        config = parse_config(text, self.config)
        self.check_links(config, training)
        try:
            for each in (".", config.folders.inbound, config.folders.outbound):
                self.folder(each).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            what = phrase("home.cannot_create", path=error.filename, cause=error.strerror)
            raise Trouble(what) from error
        return text

    def require(self) -> None:
        if not self.config.is_file():
            if self.journal.is_file():
                raise Refused(phrase("home.config_missing", path=self.config))
            raise Refused(phrase("home.missing", home=self.path))
        if not self.journal.is_file() or self.journal.stat().st_size == 0:
            # A fresh journal in its place would look like a quiet day.
            raise Trouble(phrase("home.journal_missing", path=self.journal))
