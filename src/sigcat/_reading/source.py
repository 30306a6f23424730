"""Opening the input: its bytes, unpacked, and its format as the content shows it."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, Literal

from sigcat._reading.problems import InputError, check_unpacked_size, listed, quoted

Source = str | os.PathLike[str] | IO[bytes] | IO[str]
Format = Literal["text", "parquet", "xlsx", "xlsb", "xls", "ods", "sav", "dta", "sas7bdat"]

BLOCK = 2**22
_UNPACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip.open, rb"BZh\d1AY&SY": bz2.open, rb"\xfd7zXZ": lzma.open}
DAMAGE = (EOFError, OSError, RuntimeError, UnicodeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)
_FORMATS: dict[bytes, Format] = {
    rb"PAR1\x15": "parquet",
    rb"\xd0\xcf\x11\xe0": "xls",
    rb"\$FL[23]@": "sav",
    # Before release 117: the release, the byte order and a 1.
    rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01": "dta",
    rb"\x00{12}\xc2\xea\x81\x60": "sas7bdat",
}
_OTHER_FORMATS = {
    rb"\x00{12}\xc2\xea\x81\x63": "a SAS catalog of value labels",
    rb"HEADER RECORD\*{7}LIB": "a SAS transport file",
    rb"(?s).{40}ASCII SPSS PORT FILE": "an SPSS portable file",
    rb"\x09[\x00\x02\x04][\x04\x06]\x00": "a worksheet of Excel 4 or earlier",
    rb"%PDF-": "a PDF document",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)": "an HTML or XML document",
    rb"(?s).{257}ustar(\x00|  \x00)": "a tar archive",
}


@contextmanager
def open_source(source: Source) -> Iterator[tuple[IO[bytes], Format]]:
    """Yield a seekable stream of the unpacked bytes, and their format."""
    with ExitStack() as stack:
        stream = _open(source, stack)
        try:
            stream, kind = _unpack(stream, stack)
        except DAMAGE as error:
            raise InputError(
                f"The file cannot be unpacked; it may be damaged or cut short ({error})."
            ) from error
        start = _start(stream)
        if start[1:20] == bytes(7) + b"ENCRYPTEDSAV":
            raise InputError("The SPSS file is protected by a password. Save a copy without one.")
        for signature, name in _OTHER_FORMATS.items():
            if re.match(signature, start):
                raise _unsupported(name)
        yield stream, next((name for signature, name in _FORMATS.items() if re.match(signature, start)), kind)


def _unsupported(name: str) -> InputError:
    return InputError(f"The file is {name}, which sigcat does not read. Save the table as CSV or xlsx.")


def _start(stream: IO[bytes]) -> bytes:
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    return start


def _open(source: Source, stack: ExitStack) -> IO[bytes]:
    if source == "-":
        if sys.stdin is None:
            raise InputError("Standard input is closed.")
        return _spool(getattr(sys.stdin, "buffer", sys.stdin), stack)
    if not isinstance(source, str | os.PathLike):
        return _spool(source, stack)
    stream = stack.enter_context(Path(source).expanduser().open("rb"))
    return stream if Path(source).expanduser().is_file() else _spool(stream, stack)


def _spool(stream: IO[Any], stack: ExitStack) -> IO[bytes]:
    """Copy a stream that can be read only once, since detection needs several passes."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(16 * BLOCK))  # noqa: SIM115
    while block := stream.read(BLOCK):
        copy.write(block.encode() if isinstance(block, str) else block)
        check_unpacked_size(copy.tell())
    return copy


def _unpack(stream: IO[bytes], stack: ExitStack) -> tuple[IO[bytes], Format]:
    for signature, unpacker in _UNPACKERS.items():
        if re.match(signature, _start(stream)):
            stream = stack.enter_context(unpacker(stream))
            # Measured before anything is kept, so that a bomb costs no memory.
            while stream.read(BLOCK):
                check_unpacked_size(stream.tell())
            break
    if not _start(stream).startswith(b"PK\x03\x04"):
        return stream, "text"
    archive = stack.enter_context(zipfile.ZipFile(stream))
    # zipfile never gives more than the declared sizes.
    check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if "[Content_Types].xml" in names:
        return stream, "xlsb" if "xl/workbook.bin" in names else "xlsx"
    if "content.xml" in names and len(names) > 1:
        return stream, "ods"
    if len(names) != 1:
        raise InputError(
            f"The zip archive holds {listed([quoted(name) for name in names])}. Unpack the table."
        )
    member = io.BytesIO()
    shutil.copyfileobj(archive.open(names[0]), member)
    if _start(member).startswith(b"PK\x03\x04"):
        raise InputError(f"The zip archive holds a workbook or another archive. Unpack {quoted(names[0])}.")
    return member, "text"
