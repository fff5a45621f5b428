"""The words of the search language, in English and Portuguese, without accents."""


def _table(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


KEYWORDS = _table(
    {
        "type": "type tipo msgdefidr",
        "direction": "direction dir direcao sentido",
        "date": "date day on data dia em time hora horario credt",
        "from": "from since after de desde depois apos",
        "to": "to until ate para",
        "before": "before antes",
        "sender": "sender fr remetente",
        "addressee": "addressee destinatario",
        "account": "account conta",
        "ticker": "ticker symbol ativo papel",
        "allocation": "allocation alloc id alocacao",
        "trade": "trade negocio",
        "state": "state status step estado situacao etapa",
        "valid": "valid validity valido valida validade",
        "is": "is",
    }
)
TAGS = {
    "account": (
        "AcctId",
        "ClrAcct",
        "DstnAcct",
        "OrgnAcct",
        "GvUpAcctId",
        "TakeUpAcctId",
        "MstrAcctId",
        "PrvsAcctId",
        "SfkpgAcctId",
        "SelicAcctId",
        "AcctDtls",
    ),
    "ticker": ("TckrSymb",),
    "allocation": ("AllcnId", "PrvsAllcnId", "IndvAllcnId"),
    "trade": ("TradId",),
}
DIRECTIONS = _table(
    {
        "in": "in inbound received entrada recebida recebido recebidas",
        "out": "out outbound sent saida enviada enviado enviadas",
    }
)
VALIDITIES = _table(
    {
        "valid": "yes true 1 valid sim valida valido",
        "invalid": "no false 0 invalid nao invalida invalido",
        "unchecked": "unknown unchecked desconhecida desconhecido",
    }
)
STEPS = _table(
    {
        "queued": "queued fila nafila",
        "held": "held retida retido",
        "sending": "sending enviando",
        "sent": "sent enviada enviado",
        "answered": "answered respondida respondido",
        "outcome_unknown": "unknown outcomeunknown desconhecido resultadodesconhecido",
        "withdrawn": "withdrawn descartada descartado",
        "written_off": "writtenoff perdida dadacomoperdida",
    }
)
STATUSES = _table(
    {
        "1": "processed processada processado",
        "2": "error erro",
        "3 6 7 8": "pending waiting pendente aguardando",
        "4 9": "approved accepted aprovado aprovada aceito aceita",
        "5 10 12 15": "rejected refused rejeitado rejeitada recusado recusada",
        "6 15": "risk risco",
    }
)
MARKS = _table(
    {
        "valid": "valid valida valido",
        "invalid": "invalid invalida invalido",
        "evidence": "evidence evidencia",
        "unreadable": "unreadable ilegivel",
        "repeated": "repeated duplicate repetida repetido duplicada",
        "problem": "problem problems problema problemas",
        "file": "file arquivo",
    }
)
