"""A constructed schema pack in the style of ISO 20022's XSDs, and a constructed code workbook."""

import io
import zipfile

from lxml import etree

from tests.service.support import ROOT
from workstation.sheets.export import write_table

XS = "{http://www.w3.org/2001/XMLSchema}"


def ours(type_id):
    return (ROOT / "schemas" / "xsd" / f"{type_id}.xsd").read_bytes()


def restyled(type_id, root_tag):
    """Another root tag, its blocks in reverse, and every complex type named."""
    schema = etree.fromstring(ours(type_id))
    root = schema.find(f"{XS}element//{XS}element")
    root.set("name", root_tag)
    blocks = root.find(f"{XS}complexType/{XS}sequence")
    blocks[:] = reversed(blocks)
    for number, kind in enumerate(schema.findall(f".//{XS}element/{XS}complexType")):
        name = f"{kind.getparent().get('name')}Type{number}"
        kind.getparent().set("type", name)
        kind.set("name", name)
        schema.append(kind)
    return schema


def constructed_pack():
    """The 016 is known only by its namespace, and includes types from another folder."""
    answer = restyled("bvmf.016.01", "GvUpRspn")
    common = etree.Element(f"{XS}schema", nsmap={"xs": XS[1:-1]})
    common.extend(answer.findall(f"{XS}simpleType"))
    answer.insert(0, etree.Element(f"{XS}include", schemaLocation="../Common/TYPES.xsd"))
    return {
        "B3/out/resposta.xsd": etree.tostring(answer),
        "B3/common/types.xsd": etree.tostring(common),
        "B3/out/BVMF.013.01.XSD": etree.tostring(restyled("bvmf.013.01", "AllcnReq")),
        "B3/in/bvmf.019.02.xsd": etree.tostring(restyled("bvmf.019.02", "GvUpNtfctn")),
        "B3/leia-me.txt": b"constructed",
    }


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def as_zip(folder, files):
    (folder / "pack.zip").write_bytes(zipped(files))
    return folder / "pack.zip"


def as_folder(folder, files):
    for name, content in files.items():
        (folder / "pack" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "pack" / name).write_bytes(content)
    return folder / "pack"


def code_workbook(path, title="ExternalOffHoursReasonCode", code=6):
    rows = [["Code", "Name"], [2, "Theirs"], [code, "Constructed meaning"], ["A note", None]]
    write_table(path, [title, ""], rows)
    return path
