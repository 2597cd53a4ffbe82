"""The HTTP routes. Each lies beneath the token, which `request_guard.py` has checked."""

import json
from collections.abc import Callable, Mapping
from importlib.resources import files
from pathlib import PurePath
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import ValidationError

from slfem.app import case_files
from slfem.app.case_files import with_upload
from slfem.app.draft import FileRole
from slfem.app.file_guard import check_size, max_bytes
from slfem.app.problems import problems_of
from slfem.app.session import Session
from slfem.app.views.shapes import (
    RefusalView,
    StudyName,
)
from slfem.app.workspace import ChangeRequest
from slfem.case.document import MAX_CASE_BYTES
from slfem.errors import InputError, SlfemError
from slfem.messages import say

_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_MAX_CHANGE_BYTES = 2 * MAX_CASE_BYTES
"""Maximum size of a change: twice that of a case, since JSON escapes its quotes and line ends."""

ViewName = Literal["words", "draft", "sheets", "estimate", "profile", "job", "results"]
router = APIRouter()


async def _session(request: Request) -> Session:
    return request.app.state.session


CurrentSession = Annotated[Session, Depends(_session)]


@router.get("/")
def page() -> Response:
    return static("index.html")


@router.get("/static/{name}")
def static(name: str) -> Response:
    served = {each.name: each for each in files("slfem.app").joinpath("static").iterdir()}
    served["plotly.min.js"] = files("plotly").joinpath("package_data", "plotly.min.js")
    if name not in served:
        raise HTTPException(404)
    # Another version of slfem has another token, and so another address.
    kept = {"Cache-Control": "private, max-age=86400"} if name != "index.html" else None
    return Response(served[name].read_bytes(), 200, kept, _MEDIA_TYPES[PurePath(name).suffix])


@router.get("/api/views/{name}")
def view(
    session: CurrentSession,
    name: ViewName,
    time: Annotated[float, Query(ge=0, allow_inf_nan=False)] = 0,
) -> Response:
    # Each name is that of a method of the session, which returns the type that `Views` has for it.
    return _json(session.profile(time) if name == "profile" else getattr(session, name)())


@router.post("/api/changes")
async def change(session: CurrentSession, request: Request) -> Response:
    content, size = await _read_body(request, _MAX_CHANGE_BYTES)
    if size > _MAX_CHANGE_BYTES:
        check_size(str(say("app.typed_text")), size)
    try:
        asked = ChangeRequest.model_validate_json(content)
    except ValidationError:
        raise HTTPException(422) from None
    return await run_in_threadpool(
        _apply_and_respond, session, lambda: session.workspace.apply(asked)
    )


@router.put("/api/files")
async def upload(
    session: CurrentSession, request: Request, name: str, role: FileRole | None = None
) -> Response:
    content, size = await _read_body(request, max_bytes(name))
    check_size(name, size)

    def take() -> str:
        return session.workspace.change(lambda draft: with_upload(draft, name, content, role))

    return await run_in_threadpool(_apply_and_respond, session, take)


@router.post("/api/job")
def start(session: CurrentSession, study: StudyName, report: bool = False) -> Response:
    session.start(study, report)
    return _json(session.job())


@router.delete("/api/job")
def cancel(session: CurrentSession) -> Response:
    session.jobs.cancel()
    return _json(session.job())


@router.get("/api/downloads/{what}")
def download(
    session: CurrentSession, what: Literal["case", StudyName], whole: bool = False
) -> Response:
    if what == "case":
        name, content = case_files.pack_draft(session.workspace.require_draft().draft)
    else:
        name, content = session.report(what, whole)
    disposition = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(content, headers=disposition, media_type="application/octet-stream")


def route_names() -> list[str]:
    """The method and path of each route, as in "GET /api/views/{name}"."""
    routes: list[Any] = list(router.routes)
    return [f"{method} {route.path}" for route in routes for method in sorted(route.methods)]


def application(session: Session, lifespan: Any = None) -> FastAPI:
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None, lifespan=lifespan)
    app.state.session = session
    app.include_router(router)

    def refuse(_: Request, error: Exception) -> Response:
        problems = problems_of(error, session.workspace.folder)
        return _json(RefusalView(problems=problems), 400 if isinstance(error, InputError) else 500)

    app.add_exception_handler(SlfemError, refuse)
    app.add_exception_handler(Exception, refuse)
    return app


def _apply_and_respond(session: Session, change: Callable[[], str]) -> Response:
    with session.workspace.lock:
        notice = change()
        session.cancel_stale_job()
        draft = session.draft()
        draft["notice"] = notice
        return _json(draft)


async def _read_body(request: Request, limit: int) -> tuple[bytes, int]:
    """The request's body up to `limit` bytes, and its whole size.

    The rest is read and dropped, because a browser shows no answer until it has sent everything.
    """
    chunks, size = [], 0
    async for chunk in request.stream():
        size += len(chunk)
        if size <= limit:
            chunks.append(chunk)
    return b"".join(chunks), size


def _json(content: Mapping[str, object], status: int = 200) -> Response:
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")
