"""The columns of the account book."""

from dataclasses import replace

from workstation.sheets.columns import Column, Kind
from workstation.sheets.legs import LEG_COLUMNS

_NAME = ("nome", "name", "cliente", "titular", "fundo", "razão social", "nome do cliente", "client")
_TYPE = ("tipo", "type", "tipo de conta", "tipo da conta", "account type")
_MASTER = ("conta máster", "master account", "máster", "conta mãe")
_LINK = (
    "vínculo de repasse",
    "give-up link",
    "repasse",
    "vínculo",
    "participante destino",
    "destino do repasse",
    "give-up",
)

ACCOUNT_COLUMNS = (
    LEG_COLUMNS[0],
    Column("name", Kind.TEXT, _NAME),
    Column("type", Kind.TEXT, _TYPE),
    Column("master", Kind.CODE, _MASTER),
    Column("give_up_link", Kind.TEXT, _LINK),
    *(
        replace(column, names=(*column.names, f"{column.names[0]} padrão", f"default {column.key}"))
        for column in LEG_COLUMNS[2:]
    ),
)
