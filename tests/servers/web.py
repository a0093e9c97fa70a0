"""Small HTTP servers on loopback: any handler, and a go-between that can lose what passes through it."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import httpx

from tests.servers.process import free_port


class Asked(NamedTuple):
    method: str
    target: str
    headers: dict
    body: bytes

    @property
    def path(self):
        return unquote(urlsplit(self.target).path)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.target).query))

    def json(self):
        return json.loads(self.body)


class Web:
    """`answer` returns a status, a body and perhaps headers, or None to hang up without a word."""

    def __init__(self):
        self.port, self.asked = free_port(), []
        self.url = f"http://127.0.0.1:{self.port}"

    def answer(self, asked):
        return 200, {}

    def start(self):
        web = self

        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                body = self.rfile.read(int(self.headers.get("content-length", 0)))
                web.asked.append(Asked(self.command, self.path, {k.lower(): v for k, v in self.headers.items()}, body))
                if answer := web.answer(web.asked[-1]):
                    status, content, headers = (*answer, {})[:3]
                    content = content if isinstance(content, bytes) else json.dumps(content).encode()
                    self.send_response(status)
                    for name, value in {**headers, "Content-Length": len(content)}.items():
                        self.send_header(name, value)
                    self.end_headers()
                    self.wfile.write(content)

            do_GET = do_POST = respond

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        self._server.handle_error = lambda *_: None
        Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def stop(self):
        self._server.shutdown()
        self._server.server_close()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


class GoBetween(Web):
    """Set `meddle` to a function of the request, and of the call that passes it on."""

    def __init__(self, behind):
        super().__init__()
        self._behind, self.meddle = behind, None

    def answer(self, asked):
        def pass_on():
            reply = httpx.request(
                asked.method,
                self._behind + asked.target,
                headers=asked.headers,
                content=asked.body,
                trust_env=False,
                timeout=60,
            )
            kept = {name: value for name, value in reply.headers.items() if name in ("set-cookie", "x-csrf-token")}
            return reply.status_code, reply.content, kept

        return self.meddle(asked, pass_on) if self.meddle else pass_on()
