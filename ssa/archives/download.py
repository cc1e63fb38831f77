"""Downloads that resume, are checked, and take their final name only when whole."""

import fcntl
import gzip
import hashlib
import logging
import os
import re
import sys
import zlib
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from tqdm import tqdm

from ssa.archives.client import Client, PassingError, is_web_page
from ssa.atomic import write_all
from ssa.errors import InputError
from ssa.paths import digest, is_url, public_url, slug

log = logging.getLogger(__name__)

_CHUNK = 2**16
_WEB_PAGE = "the server sends a web page in place of the file"
_REPLACED = "(if ENA has since replaced it, add `--forcerun look_up_samples`)"


class Remote(NamedTuple):
    url: str  # as the archive or the user gave it; `mirrored` applies the settings
    label: str  # what to call it in messages
    size: int | None = None
    md5: str | None = None

    @property
    def name(self) -> str:
        """A name for its file. ENA's are unique. Other URLs may end alike, so they get a prefix."""
        name = slug(urlsplit(self.url).path.rpartition("/")[2][-70:])
        return f"{digest(self.url)}-{name}" if self.label == public_url(self.url) else name


def located(location: str) -> Remote | str:
    """A URL from the config or the sheet as a Remote, or a path as it is."""
    return Remote(location, public_url(location)) if is_url(location) else location


def mirrored(url: str, client: Client) -> str:
    """The address to fetch: archives' hosts give way to the `urls` settings, and FTP to HTTPS."""
    if "://" not in url:  # ENA leaves out the scheme
        url = f"{urlsplit(client.urls['ena']).scheme}://{url}"
    parts = urlsplit(url)
    if parts.hostname == "ftp.sra.ebi.ac.uk":
        return client.urls["ena_files"] + parts.path
    if parts.hostname in ("ftp.ncbi.nlm.nih.gov", "ftp.ncbi.nih.gov"):
        old = re.fullmatch(r"/pub/geo/DATA/supplementary/(\w+)/.*?(GS[EM]\d+)/([^/]+)", parts.path)
        if old:
            return f"{client.urls['geo']}/{old[1]}/{geo_folder(old[2])}/suppl/{old[3]}"
        if parts.path.startswith("/geo/"):
            return client.urls["geo"] + parts.path.removeprefix("/geo")
    return re.sub("^ftp:", "https:", url, flags=re.IGNORECASE)


def geo_folder(accession: str) -> str:
    """GSE80345 is under GSE80nnn, and GSE12 under GSEnnn."""
    return f"{accession[:3]}{accession[3:-3]}nnn/{accession}"


def probe(remote: Remote, client: Client) -> None:
    """Check that a file is there, and of the published size, without fetching it."""
    url, size = mirrored(remote.url, client), remote.size

    def look() -> None:
        with client.get(remote.label, url) as response:
            start = response.raw.read(200, decode_content=True)
            length = response.headers.get("Content-Length", "")
        if fault := _fault_at_start(start):
            raise PassingError(fault)
        if size and length.isdecimal() and int(length) != size:
            raise PassingError(f"the file has {int(length):,} bytes, not the published {size:,}")

    client.retrying(remote.label, url, look)


def is_whole(remote: Remote, target: str | Path) -> bool:
    with suppress(FileNotFoundError), Path(target).open("rb", buffering=0) as file:
        return not _fault(remote, file)
    return False


def download(remote: Remote, target: str | Path, client: Client) -> None:
    """Fetch a file. An interrupted transfer stays in `<target>.part`, to go on from next time."""
    target = Path(target)
    part = target.with_name(target.name + ".part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with part.open("ab+", buffering=0) as file:
            with suppress(OSError):  # some cluster file systems have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
            if not (part.exists() and os.path.samestat(part.stat(), os.fstat(file.fileno()))):
                # Another process fetched it while this one waited.
                return None if target.exists() else download(remote, target, client)
            url = mirrored(remote.url, client)
            client.retrying(remote.label, url, lambda: _attempt(remote, file, client))
            os.fsync(file.fileno())
            part.replace(target)
    except OSError as error:
        raise InputError(
            f"{remote.label}: {target} can't be written ({error.strerror}). "
            "Free some space and run again; the download goes on from where it stopped."
        ) from error
    finally:
        with suppress(OSError):
            if part.stat().st_size == 0:
                part.unlink()


def _attempt(remote: Remote, file: FileIO, client: Client) -> None:
    """One try. It goes on for as long as each broken connection leaves the file longer."""
    longest = file.seek(0, os.SEEK_END)
    while remote.size is None or longest < remote.size:
        try:
            _transfer(remote, file, client)
            break
        except InputError:
            raise
        except Exception as error:
            disk_fault = isinstance(error, OSError) and error.errno is not None
            if disk_fault or file.seek(0, os.SEEK_END) <= longest:
                raise
            longest = file.tell()
            log.info("%s: the connection broke after %d bytes. Resuming.", remote.label, longest)
    if fault := _fault(remote, file):
        file.truncate(0)
        raise PassingError(fault)


def _transfer(remote: Remote, file: FileIO, client: Client) -> None:
    # Only a checksum, as gzip and SRA files hold, would show two versions spliced together.
    resumable = remote.md5 or _is_gzip_name(remote) or re.search(r"/[SED]RR\d+$", remote.url)
    start = file.seek(0, os.SEEK_END) if resumable else 0
    with client.get(remote.label, mirrored(remote.url, client), start) as response:
        if response.status_code == 416:
            file.truncate(0)
            raise PassingError("the unfinished copy here doesn't fit the server's file")
        resumed = response.status_code == 206
        if resumed and not response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
            file.truncate(0)
            raise PassingError("the server resumes from the wrong place")
        # Some servers label a stored .gz file as compressed in transit.
        decode = not _is_gzip_name(remote)
        if not resumed:
            first = response.raw.read1(_CHUNK, decode_content=decode)
            if is_web_page(first):
                raise PassingError(_WEB_PAGE)
            file.truncate(0)
            write_all(file, first)
        length = response.headers.get("Content-Length", "")
        total = remote.size or (start * resumed + int(length) if length.isdecimal() else None)
        with _progress(remote.label, file.seek(0, os.SEEK_END), total) as progress:
            while chunk := response.raw.read1(_CHUNK, decode_content=decode):
                write_all(file, chunk)
                progress.update(len(chunk))
    if total and 0 < file.seek(0, os.SEEK_END) < total and not (length and remote.size):
        raise PassingError(f"the connection closed after {file.tell():,} of {total:,} bytes")


def _progress(label: str, done: int, total: int | None) -> "tqdm[None]":
    every = 1 if sys.stderr.isatty() else 60
    return tqdm(
        desc=label, initial=done, total=total, unit="B", unit_scale=True, mininterval=every, delay=2
    )  # type: ignore[return-value]


def _is_gzip_name(remote: Remote) -> bool:
    return urlsplit(remote.url).path.endswith((".gz", ".bam"))


def _fault_at_start(start: bytes) -> str:
    if is_web_page(start):
        return _WEB_PAGE
    return "" if start else "the server sends an empty file"


def _fault(remote: Remote, file: FileIO) -> str:
    """What is wrong with a downloaded file, or nothing if it is as the archive published it."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if fault := _fault_at_start(file.read(200)):
        return fault
    if remote.size is not None and size != remote.size:
        return f"the file has {size:,} bytes, not the published {remote.size:,} {_REPLACED}"
    file.seek(0)
    if remote.md5:
        md5 = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
        return "" if md5.hexdigest() == remote.md5.lower() else f"its MD5 is wrong {_REPLACED}"
    if _is_gzip_name(remote):
        try:
            with gzip.GzipFile(fileobj=file, mode="rb") as unpacked:
                while unpacked.read(2**20):
                    pass
        except (gzip.BadGzipFile, EOFError, zlib.error):
            return "the gzip data is damaged"
    return ""
