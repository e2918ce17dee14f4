"""Who may talk to the server: a page of its own, in a browser that was given the address."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ALWAYS = {
    # The address holds the token.
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """Refuses any request without the token, or by way of another site.

    The token begins every path. A cookie would also go to other servers on this computer.
    """

    app: ASGIApp
    token: str
    port: int
    policy: str
    """The content security policy of whatever states none."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in (_ALWAYS | {"Content-Security-Policy": self.policy}).items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope["path"], Headers(scope=scope))
        answer = PlainTextResponse(refusal, 403) if refusal else self.app
        await answer(scope, receive, with_headers)

    def _refusal(self, path: str, headers: Headers) -> str | None:
        port = "" if self.port == 80 else f":{self.port}"
        # Under another name, a foreign site could have pointed its own domain at this computer.
        if (host := headers.get("host")) not in (f"127.0.0.1{port}", f"localhost{port}"):
            return "This server answers only to 127.0.0.1 and localhost."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This server answers only to its own page."
        given = path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self.token.encode()):
            return "Open the whole address that `evacplan serve` printed. It is new at each start."
        return None
