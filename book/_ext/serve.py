"""Serve a built site to this computer alone: ``python serve.py FOLDER [PORT]``."""

import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


class Handler(SimpleHTTPRequestHandler):
    """Files, with no log."""

    # Windows takes this from its registry, and a browser refuses a module of the wrong type.
    extensions_map = {".js": "text/javascript"}  # noqa: RUF012

    def handle(self) -> None:
        # A reader may close a page while a font or a script is still on its way.
        with suppress(ConnectionError):
            super().handle()

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # ask first, since the book may be rebuilt
        super().end_headers()

    def log_message(self, *_arguments: Any, **_options: Any) -> None:
        pass


def main(folder: str, port: str = "8000") -> None:
    """Serve until Ctrl+C."""
    try:
        server = ThreadingHTTPServer(("127.0.0.1", int(port)), partial(Handler, directory=folder))
    except (OSError, OverflowError, ValueError) as error:
        # Taking another port unasked would hide the reader's work, which is kept by address.
        sys.exit(f"cannot serve on port {port} ({error}); choose another: make serve PORT=8001")
    print(f"The book is at http://127.0.0.1:{server.server_port}/ until Ctrl+C.", flush=True)
    with server, suppress(KeyboardInterrupt):
        server.serve_forever()


if __name__ == "__main__":
    main(*sys.argv[1:])
