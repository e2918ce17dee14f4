"""HTTP requests with a time-out and a bounded number of attempts."""

import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import requests

from evacplan.limits import MAX_MAP_BYTES
from evacplan.progress import TICK, log

Answer = TypeVar("Answer")

USER_AGENT = "evacplan (open evacuation planner)"
PAUSES_S = (2.0, 8.0)
"""The pauses between attempts; there is one attempt more than there are pauses."""
_CONNECT_S = 10


class DownloadError(Exception):
    """A request failed for good. The text says why, in a few words."""


def with_retries(request: Callable[[], Answer]) -> Answer:
    """Repeat a request that met a busy server or broke off. Any other failure is final."""
    pauses = iter(PAUSES_S)
    while True:
        try:
            return request()
        except requests.RequestException as error:
            cause, passing = _diagnose(error)
            if not passing or (pause_s := next(pauses, None)) is None:
                raise DownloadError(cause) from error
        log.info("Download failed (%s); trying again in %g s.", cause, pause_s)
        time.sleep(pause_s)


def download(url: str, target: Path, timeout_s: float, form: dict[str, str] | None = None) -> None:
    """Save the answer to a GET, or to a POST of `form`."""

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
    """The cause, and whether it may pass."""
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
