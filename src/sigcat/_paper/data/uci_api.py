"""Tables from UCI's API, through `ucimlrepo`, and the ways they may differ from the original files."""

import io
import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import partial
from http.client import HTTPException
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pandas as pd
import requests
import ucimlrepo.fetch

from sigcat._files import atomic_path
from sigcat._paper.data import downloads
from sigcat._paper.data.dataset import DataError


@dataclass(frozen=True)
class Served:
    """A table as CSV text, and its columns' names by role."""

    csv: str
    ids: list[str]
    features: list[str]
    targets: list[str]

    def table(self) -> pd.DataFrame:
        return pd.read_csv(io.StringIO(self.csv), dtype=str, keep_default_na=False)

    def as_pandas_reads_it(self) -> "Served":
        """With numbers in one spelling, and words such as NA for blanks."""
        return replace(self, csv=pd.read_csv(io.StringIO(self.csv)).to_csv(index=False))

    def layouts(self, names: list[str] | None) -> Iterator[pd.DataFrame]:
        """Each column order that the original file may have had. Only the fingerprint can tell which."""
        table = self.table()
        unnamed = [column for column in table if column not in self.ids + self.features + self.targets]
        first = unnamed + self.ids
        orders = [list(table), first + self.features + self.targets, first + self.targets + self.features]
        if names and set(names) == set(table):
            orders = [names]
        for order in orders:
            layout = table[[column for column in order if column in table]]
            yield layout
            yield pd.concat([pd.Series(layout.index, name="id"), layout], axis=1)

    def save(self, path: Path) -> None:
        with atomic_path(path) as scratch:
            scratch.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Served":
        return cls(**json.loads(path.read_text(encoding="utf-8")))


def fetch(uci_id: int, mirror: str | None) -> Served:
    if mirror and not downloads.is_url(mirror):
        raise DataError("ucimlrepo cannot read a mirror that is a folder")
    try:
        with _adapted(mirror):
            data = downloads.with_retries(lambda: _ask(uci_id))
    except (OSError, HTTPException, ValueError, KeyError, ucimlrepo.fetch.DatasetNotFoundError) as error:
        raise DataError(f"ucimlrepo could not fetch id {uci_id}: {error}") from error
    # Where the header is a name short, pandas takes the first column for the index. Where it is a name too
    # long, the last column is empty.
    table = data.original
    if not isinstance(table.index, pd.RangeIndex):
        table = table.reset_index()
    roles = [[] if data[role] is None else list(data[role]) for role in ("ids", "features", "targets")]
    return Served(table.dropna(axis=1, how="all").to_csv(index=False), *roles)


def _ask(uci_id: int) -> Any:
    try:
        return ucimlrepo.fetch.fetch_ucirepo(id=uci_id).data
    except HTTPException as error:
        raise ConnectionError(f"the transfer broke off ({error!r})") from error


@contextmanager
def _adapted(mirror: str | None) -> Iterator[None]:
    """ucimlrepo has no setting for its host, a time-out or how it reads, so they are set for the call."""
    module, timeout = ucimlrepo.fetch, socket.getdefaulttimeout()
    before = module.API_BASE_URL, module.pd
    if mirror:
        module.API_BASE_URL = f"{mirror.rstrip('/')}/api/dataset"
    module.pd = SimpleNamespace(read_csv=partial(_as_written, mirror), DataFrame=pd.DataFrame)
    socket.setdefaulttimeout(downloads.TIMEOUT_SECONDS)
    try:
        yield
    finally:
        module.API_BASE_URL, module.pd = before
        socket.setdefaulttimeout(timeout)


def _as_written(mirror: str | None, data_url: str) -> pd.DataFrame:
    """ucimlrepo's own reading takes "None" for a blank, 01 for 1, and a busy server for a missing set."""
    # A verbatim copy of the API's answer would lead back to the host that the mirror replaces.
    if mirror and not data_url.startswith(f"{mirror.rstrip('/')}/"):
        raise DataError(f"the mirror's data_url, {data_url}, is outside the mirror")
    answer = requests.get(data_url, timeout=downloads.TIMEOUT_SECONDS)
    answer.raise_for_status()
    return pd.read_csv(io.BytesIO(answer.content), dtype=str, keep_default_na=False, na_values=["", "NaN"])
