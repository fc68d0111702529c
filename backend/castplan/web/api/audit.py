"""The audit log."""

from fastapi import APIRouter

from castplan.services.accounts import administration
from castplan.services.accounts.administration import AuditEntry
from castplan.services.paging import Page
from castplan.web.api.parameters import Paging
from castplan.web.authentication import ApiCaller

router = APIRouter(prefix="/api/v1/audit", tags=["Audit"])


@router.get("", summary="Read the audit log, the newest first. For admins")
def list_audit_events(caller: ApiCaller, window: Paging) -> Page[AuditEntry]:
    return caller.do(administration.audit_log, window)
