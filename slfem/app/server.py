"""Starting the server on the loopback address, with a temporary folder for as long as it runs."""

import errno
import secrets
import socket
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from slfem.app.case_files import draft_from_disk
from slfem.app.request_guard import HOST, RequestGuard
from slfem.app.routes import application
from slfem.app.session import Session
from slfem.errors import InputError
from slfem.messages import say


@dataclass(frozen=True)
class BoundServer:
    """A server that has its port. A request to the `address` waits until `run` is called."""

    address: str
    server: uvicorn.Server
    listener: socket.socket
    session: Session

    def run(self) -> None:
        self.server.run([self.listener])


@contextmanager
def listening(path: Path | None, port: int) -> Iterator[BoundServer]:
    """Open the case at `path`, if any, and take the `port`, or any free one for 0."""
    draft = draft_from_disk(path) if path else None
    with ExitStack() as stack:
        listener = stack.enter_context(_bind_socket(port))
        folder = tempfile.TemporaryDirectory(prefix="slfem-", ignore_cleanup_errors=True)
        session = Session(Path(stack.enter_context(folder)).resolve())
        stack.callback(session.jobs.close)
        if draft:
            session.workspace.change(lambda _: (draft, ""))

        @asynccontextmanager
        async def lifespan(_: object) -> AsyncIterator[None]:
            # After SIGTERM, uvicorn ends the process and never returns from `run`.
            yield
            stack.close()

        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        config = uvicorn.Config(
            RequestGuard(application(session, lifespan), port, token),
            ws="none",
            log_level="warning",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        yield BoundServer(
            f"http://{HOST}:{port}/{token}/", uvicorn.Server(config), listener, session
        )


def _bind_socket(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(say("app.port_taken", port=port)) from None
        raise InputError(say("app.port_refused", port=port, reason=error.strerror)) from None
    # Each connection inherits this. Without it, a small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
