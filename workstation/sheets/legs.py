"""The columns of an allocation's legs, in the order of a paste that has no header."""

from workstation.sheets.columns import Column, Kind

# Refusals suggest the first two names of a column, so those are its Portuguese and English ones.
_ACCOUNT = (
    "conta",
    "account",
    "contas",
    "conta destino",
    "conta de destino",
    "conta final",
    "conta cliente",
    "conta do cliente",
    "conta filhote",
    "conta B3",
    "conta Sinacor",
    "código da conta",
    "cód. conta",
    "código do cliente",
    "cód. cliente",
    "número da conta",
    "núm. conta",
    "nº conta",
    "nº da conta",
    "n. conta",
    "n. da conta",
    "account number",
    "account no",
    "account id",
    "acct",
    "destination account",
)
_QUANTITY = (
    "quantidade",
    "quantity",
    "qtd",
    "qtde",
    "qtdade",
    "qde",
    "qte",
    "qt",
    "quant",
    "quantidades",
    "quantidade alocada",
    "quantidade a alocar",
    "quantidade de ações",
    "qtd alocada",
    "qtde alocada",
    "qty",
    "shares",
    "allocated quantity",
)
_CUSTODIAN = (
    "custodiante",
    "custodian",
    "agente de custódia",
    "agente custódia",
    "código do custodiante",
    "cód. custodiante",
    "custodian id",
)
_CUSTODY_ACCOUNT = (
    "conta de custódia",
    "custody account",
    "conta custódia",
    "conta no custodiante",
    "conta do custodiante",
    "conta custodiante",
    "custodian account",
)
_SUB_ACCOUNT = (
    "carteira",
    "sub-account",
    "subconta",
    "código da carteira",
    "cód. carteira",
    "carteira de custódia",
)

LEG_COLUMNS = (
    Column("account", Kind.CODE, _ACCOUNT, required=True),
    Column("quantity", Kind.QUANTITY, _QUANTITY, required=True),
    Column("custodian", Kind.CODE, _CUSTODIAN),
    Column("custody_account", Kind.CODE, _CUSTODY_ACCOUNT),
    Column("sub_account", Kind.CODE, _SUB_ACCOUNT),
)
