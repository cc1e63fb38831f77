"""Requests to the archives, retried with back-off."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import requests
import urllib3

import ssa
from ssa.errors import InputError
from ssa.paths import public_url
from ssa.plan.keys import Downloads, Urls
from ssa.plan.plan import Plan

log = logging.getLogger(__name__)

T = TypeVar("T")

_TIMEOUT = (30, 120)  # seconds to connect, and between bytes
_LONGEST_WAIT = 600
_PAGE_STARTS = (b"<!doctype html", b"<html", b"<?xml", b"<head")
_LATER = "Run again later; finished work is kept."


class UnavailableError(InputError):
    """A server doesn't give what was asked of it."""

    def __init__(self, what: str, reason: str, remedy: str = _LATER) -> None:
        super().__init__(f"{what}: {reason}. {remedy}")
        self.reason = reason


class NotFoundError(UnavailableError):
    """The server says that it has no such file."""


class UnreachableError(UnavailableError):
    """Every try at a request failed."""


class BusyError(UnreachableError):
    """The server went on saying that it is busy."""


class PassingError(Exception):
    """A failure that another try may not meet. If the server is busy, `wait` is what it asks."""

    def __init__(self, reason: str, wait: float | None = None) -> None:
        super().__init__(reason)
        self.wait = wait


def is_web_page(start: bytes) -> bool:
    """Whether a reply begins as the pages do that servers send in place of a file."""
    return start[:200].lstrip().lower().startswith(_PAGE_STARTS)


@dataclass(frozen=True)
class Client:
    urls: Mapping[str, str]
    attempts: int
    wait: float
    session: requests.Session = field(default_factory=requests.Session, repr=False)

    @classmethod
    def of(cls, plan: Plan) -> "Client":
        return cls.at(plan.urls, plan.downloads)

    @classmethod
    def at(cls, urls: Urls, downloads: Downloads) -> "Client":
        addresses = {name: url.rstrip("/") for name, url in urls}
        return cls(addresses, downloads.attempts, downloads.wait)

    def bypasses(self, key: str, mirrored: str) -> bool:
        """Whether `urls.<key>` is the usual archive, though a mirror is set for `mirrored`.

        Someone who has set a mirror doesn't expect requests to its usual fallback.
        """
        usual = dict(Urls())
        has_mirror = self.urls[mirrored] != usual[mirrored]
        return has_mirror and self.urls.get(key, usual[key]) == usual[key]

    def retrying(self, what: str, url: str, action: Callable[[], T]) -> T:
        """Run `action`, which asks for `url`, until it succeeds. Messages start with `what`."""
        # On a session, Retry would never see a wrong checksum or a web page, and would log the
        # URL's query. It has no pause after its first failure, so one is counted beforehand.
        retry = urllib3.Retry(
            self.attempts, backoff_factor=self.wait / 2, backoff_max=_LONGEST_WAIT
        )
        retry = retry.increment()
        while True:
            try:
                return action()
            except (PassingError, requests.RequestException, urllib3.exceptions.HTTPError) as error:
                failure = error if isinstance(error, PassingError) else _lost_connection(error)
            if not retry.total:
                raise self._given_up(what, url, failure)
            retry = retry.increment()
            pause = min(max(retry.get_backoff_time(), failure.wait or 0), _LONGEST_WAIT)
            log.info("%s: %s. Trying again in %.0f s.", what, failure, pause)
            time.sleep(pause)

    def _given_up(self, what: str, url: str, failure: PassingError) -> UnreachableError:
        otherwise = f"fetch {public_url(url)} yourself and give its path"
        if keys := [key for key, base in self.urls.items() if url.startswith(base)]:
            otherwise = f"set `urls.{max(keys, key=lambda key: len(self.urls[key]))}` to a mirror"
        kind = UnreachableError if failure.wait is None else BusyError
        reason = f"{failure}, after {self.attempts} tries"
        return kind(what, reason, f"{_LATER} If it stays so, {otherwise}.")

    def get(self, what: str, url: str, start: int = 0) -> requests.Response:
        """One streamed request, from byte `start`. Use it inside `retrying`."""
        headers = {"User-Agent": f"ssa/{ssa.__version__}", "Accept-Encoding": "identity"}
        if start:
            headers["Range"] = f"bytes={start}-"
        response = self.session.get(url, headers=headers, stream=True, timeout=_TIMEOUT)
        status = response.status_code
        if status < 400 or (status == 416 and start):
            return response
        response.close()
        # NCBI's and EBI's file servers answer 403 when they are busy.
        if status >= 500 or status in (403, 408, 429):
            wait = urllib3.Retry().get_retry_after(response.raw)
            raise PassingError(f"the server answers {status}", wait or 0)
        error = NotFoundError if status in (404, 410) else UnavailableError
        reason = f"{public_url(url)} answers {status} {response.reason}"
        raise error(what, reason, "Check the name or address.")

    def text(self, what: str, url: str, is_wrong: Callable[[bytes], bool] = is_web_page) -> str:
        """Fetch a record. A reply that `is_wrong` is asked for again."""

        def fetch() -> str:
            with self.get(what, url) as response:
                if is_wrong(response.content):
                    raise PassingError("the server sends something else in place of the record")
                return response.content.decode("utf-8", "replace")

        return self.retrying(what, url, fetch)


def _lost_connection(error: Exception) -> PassingError:
    """A failure that names only the error's kind and host, since its text has the URL's query."""
    request = getattr(error, "request", None)
    host = f" to {urllib3.util.parse_url(request.url).host}" if request is not None else ""
    return PassingError(f"the connection{host} failed ({type(error).__name__})")
