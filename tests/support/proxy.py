"""A reverse proxy on loopback that serves castplan under a sub-path, and nothing outside it."""

from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import cycle
from threading import Thread


class _Forwarder(BaseHTTPRequestHandler):
    def forward(self):
        proxy = self.server
        if not self.path.startswith(f"{proxy.prefix}/"):
            proxy.strays.append(self.path)
            return self.send_error(404)
        path = self.path.removeprefix(proxy.prefix) if next(proxy.strips) else self.path
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        with closing(HTTPConnection("127.0.0.1", proxy.upstream)) as connection:
            connection.request(self.command, path, body, dict(self.headers))
            reply = connection.getresponse()
            content = reply.read()
        self.send_response_only(reply.status)
        for name, value in reply.getheaders():
            if name.lower() != "transfer-encoding":
                self.send_header(name, value)
        with suppress(ConnectionError):  # The browser has moved on.
            self.end_headers()
            self.wfile.write(content)
        return None

    do_GET = do_POST = forward  # noqa: N815


@contextmanager
def running_proxy(prefix, upstream):
    """Some proxies take the prefix off and some leave it on. This one does each in turn."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Forwarder) as proxy:
        proxy.prefix, proxy.upstream = prefix, upstream
        proxy.strips, proxy.strays = cycle([True, False]), []
        proxy.url = f"http://127.0.0.1:{proxy.server_port}{prefix}"
        thread = Thread(target=proxy.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
            thread.join()
