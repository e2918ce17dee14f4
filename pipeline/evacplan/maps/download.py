"""HTTP requests with a time-out and a bounded number of attempts."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from time import sleep
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests

from evacplan.support.confinement import require_leave_to_download
from evacplan.support.limits import MAX_MAP_BYTES
from evacplan.support.progress import TICK, log

Answer = TypeVar("Answer")

USER_AGENT = "evacplan (open evacuation planner)"
PAUSES_S = (2.0, 8.0)
"""The pauses between attempts; there is one attempt more than there are pauses."""
OVERPASS_REST_S = 30.0
"""Overpass asks for this much rest after a 429, and bans those who keep asking."""
_LONGEST_WAIT_S = 120
_CONNECT_S = 10


class DownloadError(Exception):
    """A request failed for good. The text says why, in a few words."""


class AskedToWait(DownloadError):
    """The server wants no more requests for now."""


def with_retries(request: Callable[[], Answer]) -> Answer:
    """Repeat a request that met a busy server or broke off, no sooner than the server allows.

    Any other failure is final.
    """
    pauses = iter(PAUSES_S)
    while True:
        try:
            return request()
        except requests.RequestException as error:
            cause, passing = _diagnose(error)
            pause_s, asked_s = next(pauses, None), _asked_wait_s(error.response)
            if not passing or pause_s is None or asked_s > _LONGEST_WAIT_S:
                if asked_s:
                    raise AskedToWait(f"{cause} and asks for {asked_s:,.0f} s of rest") from error
                raise DownloadError(cause) from error
        pause_s = max(pause_s, asked_s)
        log.info("Download failed (%s); trying again in %.0f s.", cause, pause_s)
        sleep(pause_s)


def _asked_wait_s(response: requests.Response | None) -> float:
    """How long the server asks us to wait: by `Retry-After`, or by Overpass's rule.

    `Retry-After` is a number of seconds or a date.
    """
    if response is None:
        return 0
    is_overpass = urlsplit(response.url).path.endswith("/interpreter")
    least_s = OVERPASS_REST_S if is_overpass and response.status_code == 429 else 0
    after = response.headers.get("Retry-After", "").strip()
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?", after):
        return max(least_s, float(after))
    # The server's own clock may differ from ours.
    then, now = _moment(after), _moment(response.headers.get("Date", "")) or datetime.now(UTC)
    return max(least_s, (then - now).total_seconds() if then else 0)


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (OverflowError, ValueError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def download(url: str, target: Path, timeout_s: float, form: dict[str, str] | None = None) -> None:
    """Save the answer to a GET, or to a POST of `form`."""
    require_leave_to_download(url)

    def attempt() -> None:
        with (
            requests.request(
                "POST" if form else "GET",
                url,
                data=form,
                headers={"User-Agent": USER_AGENT},
                timeout=(min(_CONNECT_S, timeout_s), timeout_s),
                stream=True,
            ) as response,
            target.open("wb") as file,
        ):
            response.raise_for_status()
            for chunk in response.iter_content(2**18):
                file.write(chunk)
                log.log(TICK, "Downloading: %.1f MB", file.tell() / 1e6)
                if file.tell() > MAX_MAP_BYTES:
                    raise DownloadError(f"it is larger than {MAX_MAP_BYTES / 1e6:,.0f} MB")

    with_retries(attempt)


def raise_for_status(response: requests.Response, **_: Any) -> None:
    """A `requests` hook that turns an error status, or part of an answer, into an exception."""
    response.raise_for_status()
    # Overpass reports a time-out with status 200, as a remark after part of the data.
    if remark := re.search(rb'"remark":\s*"([^"]*)"\s*}\s*$', response.content[-2000:]):
        raise DownloadError(f"Overpass said: {remark[1].decode(errors='replace').rstrip('.')}")


def _diagnose(error: requests.RequestException) -> tuple[str, bool]:
    """The cause of a failed request in words, and whether another attempt may succeed."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        code = error.response.status_code
        return f"the server answered {code}", code == 429 or code >= 500
    if isinstance(error, requests.ReadTimeout):
        return "the server did not answer in time", True
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the transfer broke off", True
    if isinstance(error, requests.exceptions.SSLError):
        return "the server's certificate was not accepted", False
    if isinstance(error, requests.ConnectionError):
        return "no working connection to the server", False
    return str(error), False
