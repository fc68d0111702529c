"""Members, tokens, retention, the audit log and the queue."""

from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from castplan.services import job_queue
from castplan.services.accounts import administration
from castplan.store.tables.accounts import AccessRole
from castplan.web.authentication import Caller, PageCaller
from castplan.web.downloads import download
from castplan.web.pages.rendering import PageNumber, go_to, render

router = APIRouter(prefix="/admin", include_in_schema=False)

ChosenRole = Annotated[AccessRole, Form()]
Days = Annotated[int | None, Form()]


@router.get("")
def admin_page(request: Request, caller: PageCaller) -> Response:
    return _admin(request, caller)


@router.post("/invitations")
def invite(request: Request, caller: PageCaller, role: ChosenRole) -> Response:
    link = _link(request, caller, caller.do(administration.invite, role=role))
    return _admin(request, caller, (f"Send this link to the new {role}", link))


@router.post("/invitations/{link_id}/withdraw")
def withdraw(caller: PageCaller, link_id: str) -> Response:
    caller.do(administration.withdraw_invitation, link_id)
    return go_to("/admin")


@router.post("/members/{user_id}/reset")
def reset_password(request: Request, caller: PageCaller, user_id: str) -> Response:
    link = _link(request, caller, caller.do(administration.reset_password, user_id))
    purpose = "a new way to sign in" if caller.server.config.oidc_issuer else "a new password"
    return _admin(request, caller, (f"Send this link to set {purpose}", link))


@router.post("/members/{user_id}/role")
def change_role(caller: PageCaller, user_id: str, role: ChosenRole) -> Response:
    caller.do(administration.change_role, user_id, role=role)
    return go_to("/admin")


@router.post("/members/{user_id}/remove")
def remove_member(caller: PageCaller, user_id: str) -> Response:
    caller.do(administration.remove_member, user_id)
    return go_to("/admin")


@router.post("/tokens")
def create_token(
    request: Request,
    caller: PageCaller,
    name: Annotated[str, Form()],
    role: ChosenRole,
    days: Days = None,
) -> Response:
    token = caller.do(administration.create_token, name=name, role=role, days=days)
    return _admin(request, caller, ("Copy this token", token))


@router.post("/tokens/{token_id}/revoke")
def revoke_token(caller: PageCaller, token_id: str) -> Response:
    caller.do(administration.revoke_token, token_id)
    return go_to("/admin")


@router.post("/retention")
def set_retention(caller: PageCaller, days: Days = None) -> Response:
    caller.do(administration.set_retention, days=days)
    return go_to("/admin")


@router.get("/audit")
def audit_page(request: Request, caller: PageCaller, window: PageNumber) -> Response:
    return render(request, "admin/audit.html", page=caller.do(administration.audit_log, window))


@router.get("/audit.csv")
def export_audit_log(caller: PageCaller) -> Response:
    return download(caller.do(administration.audit_log_as_csv), "audit-log", "csv")


@router.get("/queue")
def queue_page(request: Request, caller: PageCaller) -> Response:
    dispatcher = caller.server.dispatcher
    return render(
        request,
        "admin/queue.html",
        queue=caller.do(job_queue.queue),
        reaches_broker=dispatcher.reaches_broker,
        cannot_run_jobs=dispatcher.cannot_run_jobs,
    )


def _admin(request: Request, caller: Caller, secret: tuple[str, str] | None = None) -> Response:
    with caller.context() as context:
        return render(
            request,
            "admin/workspace.html",
            members=administration.members(context),
            invitations=administration.invitations(context),
            tokens=administration.tokens(context),
            workspace=administration.workspace(context),
            provider=context.config.provider_name,
            passwords=context.config.passwords,
            roles=list(AccessRole),
            secret=secret,
        )


def _link(request: Request, caller: Caller, secret: str) -> str:
    return (
        f"{str(caller.server.config.public_url or request.base_url).rstrip('/')}/welcome/{secret}"
    )
