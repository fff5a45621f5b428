"""The values that received messages have carried for each code that B3 leaves open."""

from workstation.business.lending.codes import CodeList
from workstation.journal.search import MessageIndex

# The index is by value, so values are tried: those of up to two digits.
_TRIED = [*map(str, range(100)), *(f"0{n}" for n in range(10))]
_TAGS = {
    CodeList.SIDES: "SdLndrBrrwr",
    CodeList.PAYMENT_TYPES: "PmtTp",
    CodeList.OFFER_STATUSES: "OfferngSts",
    CodeList.REQUEST_STATUSES: "PreCtrctSts",
    CodeList.APPROVAL_STATUSES: "CtrctStsCd",
    CodeList.DEAL_STATUSES: "SctiesFincgTradSts",
    CodeList.DEAL_ORIGINS: "PreCtrctTp",
    CodeList.CONTRACT_UPDATES: "CtrctUpdTp",
}


def seen_in(index: MessageIndex) -> dict[str, tuple[str, ...]]:
    """By the setting, or by the table of settings that it is in."""
    found = {f"lending.{among}": index.received(tag, _TRIED) for among, tag in _TAGS.items()}
    found[f"lending.{CodeList.REQUEST_STATUSES}"] |= index.statuses_of("bvmf.120")
    found["lending.sides"] = found[f"lending.{CodeList.SIDES}"]
    of_legs = index.received("StsCd", _TRIED, "bvmf.014")
    found["codes.custodian_pending"] = found["codes.custodian_refused"] = of_legs
    return {name: tuple(sorted(codes, key=lambda c: c.zfill(10))) for name, codes in found.items()}
