"""Fetching files: with a time-out, a few retries and a cache, and never leaving part of one."""

import shutil
import time
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar
from urllib.parse import urlsplit

import pooch
import requests

from sigcat._paper.data.dataset import DataError

TIMEOUT_SECONDS = 30.0
PAUSES_SECONDS = (1.0, 4.0)
BUSY_STATUSES = {429, *range(500, 600)}

T = TypeVar("T")


def is_url(location: str) -> bool:
    return location.startswith(("http://", "https://"))


def download(locations: list[str], sha256: str | None, target: Path) -> Path:
    """`target`, from the first location (URL or path) that yields it, unless it is there and intact."""
    failures = []
    for location in locations:
        fetch = partial(
            pooch.retrieve,
            location,
            sha256,
            target.name,
            target.parent,
            downloader=partial(_fetch, target.name),
        )
        try:
            return Path(with_retries(fetch))
        except ValueError as error:
            reason = "its sha256 is not the pinned one" if "hash of downloaded" in str(error) else error
            failures.append(f"{location}: {reason}")
        except (OSError, KeyError, zipfile.BadZipFile) as error:
            failures.append(f"{location}: {error}")
    raise DataError("; ".join(failures))


def with_retries(request: Callable[[], T]) -> T:
    """Repeat `request` after a failure that may pass: a broken or silent connection, or a busy server."""
    for pause in PAUSES_SECONDS:
        try:
            return request()
        except requests.HTTPError as error:
            if error.response is not None and error.response.status_code not in BUSY_STATUSES:
                raise
        except (requests.RequestException, ConnectionError, TimeoutError):
            pass
        time.sleep(pause)
    return request()


def _fetch(file_name: str, location: str, output: str, _: Any) -> None:
    """A downloader for pooch that also reads a folder, and takes the wanted file out of a zip archive."""
    if is_url(location):
        pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)(location, output, None)
    else:
        shutil.copyfile(Path(location).expanduser(), output)
    if urlsplit(location).path.endswith(".zip") and not file_name.endswith(".zip"):
        with zipfile.ZipFile(output) as archive:
            members = {PurePosixPath(member).name: member for member in archive.namelist()}
            content = archive.read(members.get(file_name, file_name))
        Path(output).write_bytes(content)
