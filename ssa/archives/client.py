"""Requests to the archives, retried with back-off."""

import email.utils
import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import requests
import tenacity
import urllib3

import ssa
from ssa.errors import InputError
from ssa.paths import public_url
from ssa.study.schema import defaults

log = logging.getLogger(__name__)

T = TypeVar("T")

_TIMEOUT = (30, 120)  # seconds to connect, and between bytes
_LONGEST_WAIT = 600
_LATER = "Run again later; finished work is kept."


class UnavailableError(InputError):
    """A server doesn't give what was asked of it."""

    def __init__(self, what: str, reason: str, remedy: str = _LATER) -> None:
        super().__init__(f"{what}: {reason}. {remedy}")
        self.reason = reason


class NotFoundError(UnavailableError):
    """The server says that it has no such file."""


class BusyError(UnavailableError):
    """The server went on saying that it is busy."""


class PassingError(Exception):
    """A failure that another try may not meet."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


class _BusyNowError(PassingError):
    pass


@dataclass(frozen=True)
class Client:
    urls: Mapping[str, str]
    attempts: int
    wait: float
    session: requests.Session = field(default_factory=requests.Session, repr=False)

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Client":
        urls = {name: url.rstrip("/") for name, url in settings["urls"].items()}
        return cls(urls, settings["downloads"]["attempts"], settings["downloads"]["wait"])

    def bypasses(self, key: str, mirrored: str) -> bool:
        """Someone who has set a mirror doesn't expect requests to its usual fallback."""
        usual = defaults("config")["urls"]
        return (
            self.urls[mirrored] != usual[mirrored] and self.urls.get(key, usual[key]) == usual[key]
        )

    def retrying(self, what: str, url: str, action: Callable[[], T]) -> T:
        """Run `action`, which asks for `url`, until it succeeds. Messages start with `what`."""
        passing = (PassingError, requests.RequestException, urllib3.exceptions.HTTPError)
        backoff = tenacity.wait_exponential(multiplier=self.wait, max=_LONGEST_WAIT)

        def pause(state: tenacity.RetryCallState) -> float:
            error = state.outcome.exception() if state.outcome else None
            return max(backoff(state), min(getattr(error, "wait", 0), _LONGEST_WAIT))

        def announce(state: tenacity.RetryCallState) -> None:
            error = state.outcome.exception() if state.outcome else None
            log.info("%s: %s. Trying again in %.0f s.", what, _reason(error), state.upcoming_sleep)

        try:
            return tenacity.Retrying(
                retry=tenacity.retry_if_exception_type(passing),
                stop=tenacity.stop_after_attempt(self.attempts),
                wait=pause,
                before_sleep=announce,
                reraise=True,
            )(action)
        except passing as error:
            keys = [key for key, base in self.urls.items() if url.startswith(base)]
            otherwise = (
                f"set `urls.{max(keys, key=lambda key: len(self.urls[key]))}` to a mirror"
                if keys
                else f"fetch {public_url(url)} yourself and give its path"
            )
            raise (BusyError if isinstance(error, _BusyNowError) else UnavailableError)(
                what,
                f"{_reason(error)}, after {self.attempts} tries",
                f"{_LATER} If it stays so, {otherwise}.",
            ) from None  # a traceback would show the cause, which has the URL's query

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
            raise _BusyNowError(f"the server answers {status}", _retry_after(response))
        error = NotFoundError if status in (404, 410) else UnavailableError
        reason = f"{public_url(url)} answers {status} {response.reason}"
        raise error(what, reason, "Check the name or address.")

    def text(self, what: str, url: str) -> str:
        def fetch() -> str:
            with self.get(what, url) as response:
                body = response.content
            if is_web_page(body):
                raise PassingError("the server sends a web page in place of the record")
            return body.decode("utf-8", "replace")

        return self.retrying(what, url, fetch)

    def probe(self, what: str, url: str, size: int | None = None) -> None:
        """Check that a file is there, and of the published size, without fetching it."""

        def look() -> None:
            with self.get(what, url) as response:
                start = response.raw.read(200, decode_content=True)
                length = response.headers.get("Content-Length", "")
            if not start or is_web_page(start):
                raise PassingError(f"the server sends {'a web page' if start else 'an empty file'}")
            if size and length.isdecimal() and int(length) != size:
                raise PassingError(
                    f"the file has {int(length):,} bytes, not the published {size:,}"
                )

        self.retrying(what, url, look)


def is_web_page(start: bytes) -> bool:
    return (
        start[:200].lstrip().lower().startswith((b"<!doctype html", b"<html", b"<?xml", b"<head"))
    )


def _reason(error: BaseException | None) -> str:
    if isinstance(error, PassingError):
        return str(error)
    request = getattr(error, "request", None)
    host = f" to {urllib3.util.parse_url(request.url).host}" if request is not None else ""
    return f"the connection{host} failed ({type(error).__name__})"


def _retry_after(response: requests.Response) -> float:
    value = response.headers.get("Retry-After", "").strip()
    if value.isdecimal():
        return float(value)
    date = email.utils.parsedate_tz(value)
    return email.utils.mktime_tz(date) - time.time() if date else 0
