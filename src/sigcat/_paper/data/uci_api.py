"""Tables from UCI's API, through `ucimlrepo`, and the ways they may differ from the original files."""

import io
import json
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from http.client import HTTPException
from pathlib import Path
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
        with atomic_path(path) as partial:
            partial.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> "Served":
        return cls(**json.loads(path.read_text(encoding="utf-8")))


def fetch(uci_id: int, mirror: str | None) -> Served:
    if mirror and not downloads.is_url(mirror):
        raise DataError("ucimlrepo cannot read a mirror that is a folder")
    try:
        with _pointed_at(mirror):
            if mirror:
                downloads.with_retries(lambda: _refuse_data_elsewhere(uci_id, mirror))
            data = downloads.with_retries(lambda: _ask(uci_id))
    except (OSError, HTTPException, ValueError, KeyError, ucimlrepo.fetch.DatasetNotFoundError) as error:
        raise DataError(f"ucimlrepo could not fetch id {uci_id}: {error}") from error
    # Where the header is a name short, pandas takes the first column for the index. Where it is a name too
    # long, the last column is empty.
    table = data.original
    if not table.index.equals(pd.RangeIndex(len(table))):
        table = table.reset_index()
    roles = [[] if data[role] is None else list(data[role]) for role in ("ids", "features", "targets")]
    return Served(table.dropna(axis=1, how="all").to_csv(index=False), *roles)


def _ask(uci_id: int) -> Any:
    try:
        return ucimlrepo.fetch.fetch_ucirepo(id=uci_id).data
    except HTTPException as error:
        raise ConnectionError(f"the transfer broke off ({error!r})") from error


@contextmanager
def _pointed_at(mirror: str | None) -> Iterator[None]:
    """ucimlrepo has no setting for its host or for a time-out, so both are set globally for the call."""
    address, timeout = ucimlrepo.fetch.API_BASE_URL, socket.getdefaulttimeout()
    if mirror:
        ucimlrepo.fetch.API_BASE_URL = f"{mirror.rstrip('/')}/api/dataset"
    socket.setdefaulttimeout(downloads.TIMEOUT_SECONDS)
    try:
        yield
    finally:
        ucimlrepo.fetch.API_BASE_URL = address
        socket.setdefaulttimeout(timeout)


def _refuse_data_elsewhere(uci_id: int, mirror: str) -> None:
    """A verbatim copy of the API's answer would send ucimlrepo back to the host that the mirror replaces."""
    answer = requests.get(ucimlrepo.fetch.API_BASE_URL, {"id": uci_id}, timeout=downloads.TIMEOUT_SECONDS)
    answer.raise_for_status()
    data_url = (answer.json().get("data") or {}).get("data_url")
    if data_url and not data_url.startswith(f"{mirror.rstrip('/')}/"):
        raise DataError(f"the mirror's data_url, {data_url}, is outside the mirror")
