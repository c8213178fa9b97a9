"""Posting JSON to a webhook. Its address is a secret, and stays out of every message."""

import http.client
import json
import urllib.error
import urllib.request
from collections.abc import Mapping
from http import HTTPStatus
from time import sleep

from pydantic import SecretStr

from crosscred.config import expand_url
from crosscred.core import ConfigError, CrosscredError, TransientError

RETRY_SECONDS = (1, 3, 6)
"""The waits before each further try. With the timeouts, they fit in a sensor's minute."""

_TIMEOUT_SECONDS = 6
_MAX_WAIT_SECONDS = 8


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """After a redirect, the POST would be repeated as a GET without its body."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def post(webhook: SecretStr, notice: Mapping[str, object]) -> None:
    """Deliver a notice, trying again while the server is busy, failing or out of reach.

    Raises:
        TransientError: It still is after the last try.
        CrosscredError: The notice was refused, or the address is wrong.
    """
    url = expand_url(webhook)
    if not url.startswith(("https://", "http://")):
        raise ConfigError("failure_webhook under [schedule] must begin with https:// or http://.")
    body, opener = json.dumps(notice).encode(), urllib.request.build_opener(_NoRedirects)
    for seconds in (*RETRY_SECONDS, None):
        asked = ""
        try:
            request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
            opener.open(request, timeout=_TIMEOUT_SECONDS).close()
            return
        except urllib.error.HTTPError as error:
            error.close()
            problem, asked = _refusal(error.code), error.headers.get("Retry-After", "")
            if error.code != HTTPStatus.TOO_MANY_REQUESTS and error.code < 500:
                raise CrosscredError(problem) from None
        except (OSError, ValueError, http.client.HTTPException):
            problem = "The webhook could not be reached with the notice."
        if seconds is not None:
            sleep(min(int(asked), _MAX_WAIT_SECONDS) if asked.isdecimal() else seconds)
    raise TransientError(problem)


def _refusal(status: int) -> str:
    problem = f"The webhook refused the notice with status {status}."
    if 300 <= status < 400:
        return f"{problem} It has moved: put its new address in failure_webhook."
    return problem
