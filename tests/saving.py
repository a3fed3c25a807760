"""The ways in which people, Windows and spreadsheets save one clean CSV text."""

import re


def _decimal_commas(text, separator):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", separator))


STYLES = {
    "clean": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "Windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac lines": lambda text: text.replace("\n", "\r").encode(),
    "semicolons and decimal commas": lambda text: _decimal_commas(text, ";").encode("cp1252"),
    "tabs and decimal commas": lambda text: _decimal_commas(text, "\t").encode(),
    "title": lambda text: f"Run 7 of 2026,,\n\n{text}".encode(),
    "blank rows": lambda text: text.replace("\n", "\n,,\n", 3).encode() + b"\n\n",
    "upper case": lambda text: text.upper().encode(),
    "quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    "padded": lambda text: text.replace(",", " , ").replace("\n", ",\n").encode(),
    "separator line": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
}


def save(folder, text, style="clean", name="table.csv"):
    path = folder / name
    if style != "xlsx":
        path.write_bytes(STYLES[style](text))
        return path
    import openpyxl

    book = openpyxl.Workbook()
    for line in text.splitlines():
        cells = line.split(",")
        book.active.append(
            [float(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell for cell in cells]
        )
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


EVERY_STYLE = [*STYLES, "xlsx"]
