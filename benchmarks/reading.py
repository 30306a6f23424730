"""CPU time and peak memory of `read_table`, beside the library that it uses for each format.

    python benchmarks/reading.py [--rows 100000] [--only xlsx,sav]

Each format is read in a new process, with the imports done before the clock starts.
"""

import argparse
import csv
import json
import resource
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet
import pyreadstat
from python_calamine import CalamineWorkbook

from sigcat import read_table

ANSWERS = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
N_COLUMNS = 20


def calamine(path: Path) -> object:
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def csv_rows(path: Path) -> object:
    with path.open(newline="") as file:
        return list(csv.reader(file))


LIBRARIES: dict[str, Callable[[Path], object]] = {
    "csv": csv_rows,
    "xlsx": calamine,
    "ods": calamine,
    "sav": pyreadstat.read_sav,
    "zsav": pyreadstat.read_sav,
    "dta": pyreadstat.read_dta,
    "sas7bdat": pyreadstat.read_sas7bdat,
    "json": lambda path: json.loads(path.read_text()),
    "jsonl": lambda path: [json.loads(line) for line in path.read_text().splitlines()],
    "parquet": lambda path: pyarrow.parquet.read_table(path, use_threads=False).to_pandas(),
}


def write(path: Path, codes: pd.DataFrame) -> None:
    kind = path.suffix[1:]
    labels = {name: dict(enumerate(ANSWERS)) for name in codes}
    words = pd.DataFrame(np.array(ANSWERS, object)[codes.to_numpy()], columns=codes.columns)
    if kind in ("sav", "zsav"):
        packing = {"compress" if kind == "zsav" else "row_compress": True}
        pyreadstat.write_sav(codes, path, variable_value_labels=labels, **packing)
    elif kind == "dta":
        codes.astype("int8").to_stata(path, write_index=False, value_labels=labels, version=118)
    elif kind == "sas7bdat":
        pyreadstat.write_sas7bdat(codes, path)
    elif kind in ("json", "jsonl"):
        words.to_json(path, orient="records", lines=kind == "jsonl")
    elif kind in ("csv", "parquet"):
        getattr(words, f"to_{kind}")(path, index=False)
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, text in (xlsx_parts if kind == "xlsx" else ods_parts)(codes).items():
                archive.writestr(name, text)


def xlsx_parts(codes: pd.DataFrame) -> dict[str, str]:
    """Written by hand, since the libraries that write workbooks would take most of the benchmark's time."""
    rows = [range(len(ANSWERS), len(ANSWERS) + N_COLUMNS), *codes.to_numpy().tolist()]
    cells = (
        f'<row r="{line}">'
        + "".join(f'<c r="{chr(65 + i)}{line}" t="s"><v>{code}</v></c>' for i, code in enumerate(row))
        + "</row>"
        for line, row in enumerate(rows, 1)
    )
    strings = "".join(f"<si><t>{word}</t></si>" for word in [*ANSWERS, *codes])
    types = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def link(kind: str, target: str) -> str:
        return f'<Relationship Id="{kind}" Type="{types}/{kind}" Target="{target}"/>'

    links = link("worksheet", "worksheets/sheet1.xml") + link("sharedStrings", "sharedStrings.xml")
    return {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": f"<Relationships>{link('officeDocument', 'xl/workbook.xml')}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{types}"><sheets><sheet name="s" r:id="worksheet"/></sheets>'
        "</workbook>",
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/sharedStrings.xml": f"<sst>{strings}</sst>",
        "xl/worksheets/sheet1.xml": f"<worksheet><sheetData>{''.join(cells)}</sheetData></worksheet>",
    }


def ods_parts(codes: pd.DataFrame) -> dict[str, str]:
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    answers = np.array([*map(cell, ANSWERS)], object)[codes.to_numpy()].tolist()
    rows = "".join(
        f"<table:table-row>{''.join(row)}</table:table-row>" for row in [map(cell, codes), *answers]
    )
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<office:document-content><table:table table:name="s">{rows}</table:table>'
        "</office:document-content>",
    }


def usage() -> tuple[float, float]:
    """CPU seconds and peak megabytes, with those of child processes."""
    own, children = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    seconds = sum(part.ru_utime + part.ru_stime for part in (own, children))
    return seconds, max(own.ru_maxrss, children.ru_maxrss) / (2**20 if sys.platform == "darwin" else 2**10)


def measure(path: Path, reader: Callable[[Path], object]) -> tuple[float, float]:
    """The better of two runs."""
    times = []
    for _ in range(2):
        start, _ = usage()
        reader(path)
        times.append(usage()[0] - start)
    return min(times), usage()[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--only", default=",".join(LIBRARIES))
    parser.add_argument("--step", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.step:
        step, path = arguments.step[0], Path(arguments.step[1])
        if step == "write":
            codes = np.random.default_rng(0).integers(len(ANSWERS), size=(arguments.rows, N_COLUMNS))
            write(path, pd.DataFrame(codes).add_prefix("Q"))
        else:
            ours = measure(path, read_table)
            print(json.dumps([*ours, measure(path, LIBRARIES[path.suffix[1:]])[0]]))
        return
    print("| Format | Library, s | read_table, s | Ratio | Peak, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for kind in arguments.only.split(","):
            command = [sys.executable, "-P", __file__, "--rows", str(arguments.rows), "--step"]
            subprocess.run([*command, "write", f"{folder}/table.{kind}"], check=True)
            output = subprocess.check_output([*command, "read", f"{folder}/table.{kind}"])
            ours, peak, library = json.loads(output)
            print(f"| {kind} | {library:.2f} | {ours:.2f} | {ours / library:.1f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
