"""A file server on loopback that knows ranges and ETags, and can stand in for a proxy."""

import select
import socket
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.server.requests.append(self)
        self.server.paths.append(self.path)
        if not (self.server.hook and self.server.hook(self)):
            self.answer(*self.usual())

    do_HEAD = do_GET

    def do_CONNECT(self):
        self.server.requests.append(self)
        self.server.paths.append(self.path)
        with socket.create_connection(("127.0.0.1", int(self.path.rpartition(":")[2]))) as onward:
            self.answer(200)
            other = {onward: self.connection, self.connection: onward}
            while (ready := select.select(other, [], [], 10)[0]) and (data := ready[0].recv(1 << 16)):
                other[ready[0]].sendall(data)
        self.close_connection = True

    def usual(self):
        """The status, the body and the headers that a good server would send."""
        path = self.server.folder / unquote(self.path.partition("?")[0].rpartition("/")[2])
        if not path.exists():
            return 404, b"", {}
        data = path.read_bytes()
        headers = {"ETag": f'"{zlib.crc32(data):x}"'}
        if self.headers.get("If-Match", headers["ETag"]) != headers["ETag"]:
            return 412, b"", {}
        if "Range" not in self.headers:
            return 200, data, headers
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        if first >= len(data):
            return 416, b"", {}
        headers["Content-Range"] = f"bytes {first}-{min(last, len(data) - 1)}/{len(data)}"
        return 206, data[first : last + 1], headers

    def answer(self, status, body=b"", headers=()):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command == "GET":
            self.server.sent += len(body)
            self.wfile.write(body)
        return True

    def log_message(self, *_):
        pass


class FileServer(ThreadingHTTPServer):
    """`hook(handler)` may answer a request itself, and then returns True."""

    def __init__(self, folder, hook=None, host="127.0.0.1", tls=None):
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.folder, self.hook = folder, hook
        self.requests, self.paths, self.sent = [], [], 0
        self.url = f"http{'s' if tls else ''}://{f'[{host}]' if ':' in host else host}:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def server_bind(self):
        self.socket.bind(self.server_address)  # Without the look-up of the host's name.
        self.server_port = self.socket.getsockname()[1]

    def handle_error(self, *_):
        """Clients hang up."""

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()
