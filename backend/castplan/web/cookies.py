"""castplan's cookies. No script can read them, and nothing outside our sub-path is sent them."""

from dataclasses import dataclass

from fastapi import Request, Response

from castplan.web.addresses import local


@dataclass(frozen=True)
class Cookie:
    stem: str

    def read(self, request: Request) -> str:
        return request.cookies.get(self._name, "")

    def set(self, request: Request, response: Response, value: str) -> None:
        public = request.app.state.server.config.public_url
        secure = (public.scheme if public else request.scope["scheme"]) == "https"
        response.set_cookie(
            self._name, value, path=local() or "/", httponly=True, samesite="lax", secure=secure
        )

    def delete(self, response: Response) -> None:
        response.delete_cookie(self._name, path=local() or "/")

    @property
    def _name(self) -> str:
        # A browser also sends us the cookies of any castplan higher up on the same host.
        return self.stem + local().replace("/", "_")


SESSION = Cookie("castplan_session")
