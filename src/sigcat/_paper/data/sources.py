"""Getting a data set from wherever its entry in the config says it is."""

import hashlib
import io
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote, urlsplit

import pandas as pd

import sigcat
from sigcat._paper.data.dataset import DataError, Dataset
from sigcat._paper.data.recipe import prepare
from sigcat._paper.data.snapshot import is_available, original_paths, read_bundled

Entry = dict[str, Any]

READ_OPTIONS = ("header_rows", "delimiter", "encoding", "sheet", "skip_rows", "decimal", "missing", "case")


def obtain(name: str, entry: Entry, source: str, mirror: str | None, cache: Path) -> Dataset:
    """The prepared set. `source` decides only where a set with `originals` comes from."""
    if not is_available(name, entry, source):
        raise DataError(f"{name} is not in the bundled snapshot: it needs source=uci.")
    if "originals" in entry and source == "bundled":
        raw = _parse_originals([read_bundled(path) for path in original_paths(name, entry)])
        return prepare(name, raw, entry, "the bundled snapshot")
    if "path" in entry:
        return prepare(name, _read(name, Path(entry["path"]).expanduser(), entry), entry, entry["path"])
    if "url" in entry:
        return _from_url(name, entry, cache)
    failures = []
    if "originals" in entry:
        try:
            raw = _parse_originals(_download_originals(name, entry, mirror, cache))
        except DataError as error:
            failures.append(str(error))
        else:
            return prepare(name, raw, entry, "the original file")
    if "uci_id" in entry:
        try:
            return _from_api(name, entry, mirror, cache)
        except DataError as error:
            failures.append(str(error))
    raise DataError("\n  ".join([f"datasets.{name}: no source gave the table.", *failures]))


def _parse_originals(contents: list[bytes]) -> pd.DataFrame:
    """UCI's classic files, side by side: no header, commas or else spaces, perhaps a ***** title."""
    parts = []
    for content in contents:
        lines = [line for line in content.decode("latin-1").splitlines() if not line.startswith("*")]
        text = "\n".join(lines).strip()
        separator = "," if "," in text else r"\s+"
        parts.append(
            pd.read_csv(io.StringIO(text), sep=separator, header=None, dtype=object, na_filter=False)
        )
    table = pd.concat(parts, axis=1).map(str.strip)
    return table.set_axis(range(1, table.shape[1] + 1), axis=1)


def _read(name: str, path: Path, entry: Entry) -> pd.DataFrame:
    try:
        return sigcat.read_table(path, **{key: entry[key] for key in READ_OPTIONS if key in entry})
    except ValueError as error:
        raise DataError(f"datasets.{name}: {error}") from error


def _download_originals(name: str, entry: Entry, mirror: str | None, cache: Path) -> list[bytes]:
    from sigcat._paper.data.downloads import download, is_url

    contents = []
    for original, path in zip(entry["originals"], original_paths(name, entry), strict=True):
        locations = original["urls"]
        if mirror:
            locations = [f"{mirror.rstrip('/')}/{quote(path) if is_url(mirror) else path}"]
        contents.append(download(locations, original["sha256"], cache / path).read_bytes())
    return contents


def _from_url(name: str, entry: Entry, cache: Path) -> Dataset:
    from sigcat._paper.data.downloads import download

    url = entry["url"]
    folder = cache / hashlib.sha256(url.encode()).hexdigest()[:16]
    try:
        path = download([url], entry.get("sha256"), folder / (PurePosixPath(urlsplit(url).path).name or name))
    except DataError as error:
        raise DataError(f"datasets.{name}.url: {error}") from None
    try:
        return prepare(name, _read(name, path, entry), entry, url)
    except DataError:
        if "sha256" not in entry:
            path.unlink()  # It may be a login page, which the next run should not find in the cache.
        raise


def _from_api(name: str, entry: Entry, mirror: str | None, cache: Path) -> Dataset:
    from sigcat._paper.data import uci_api

    cached, older = (cache / str(entry["uci_id"]) / f"ucimlrepo.v{version}.json" for version in (2, 1))
    # Version 1 holds values as pandas read them, and only a fingerprint can vouch that none were lost.
    kept = [path for path in [cached, *[older] * ("fingerprint" in entry)] if path.exists()]
    served = uci_api.Served.load(kept[0]) if kept else uci_api.fetch(entry["uci_id"], mirror)
    # Without a fingerprint nothing could tell one layout from another, so the table is taken as served.
    layouts = [served.table()]
    if "fingerprint" in entry:
        readings = (served, served.as_pandas_reads_it())
        layouts = [layout for reading in readings for layout in reading.layouts(entry.get("names"))]
    errors = []
    for layout in layouts:
        try:
            dataset = prepare(name, layout, entry, "ucimlrepo")
        except DataError as error:
            errors.append(error)
        else:
            if not kept:
                served.save(cached)
            return dataset
    raise errors[0]
