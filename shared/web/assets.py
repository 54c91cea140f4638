"""A package's `static` folder. The URL holds a digest of the folder, so a terminal fetches each file once."""

import gzip
from functools import cache, cached_property
from hashlib import blake2b
from importlib.resources import files
from pathlib import Path

from fastapi import Request, Response

SHARED = "shared.web"
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_compressed = cache(gzip.compress)


def takes_gzip(request: Request) -> bool:
    return "gzip" in request.headers.get("accept-encoding", "")


class Assets:
    def __init__(self, package: str) -> None:
        self._folder = Path(str(files(package) / "static"))
        self._prefix = f"/static/{package.rpartition('.')[2]}"
        self.route = self._prefix + "/{version}/{name:path}"

    @cached_property
    def files(self) -> dict[str, bytes]:
        found = sorted(path for path in self._folder.rglob("*") if path.suffix in _MEDIA_TYPES)
        return {path.relative_to(self._folder).as_posix(): path.read_bytes() for path in found}

    @cached_property
    def _version(self) -> str:
        return blake2b(b"".join(self.files.values()), digest_size=4).hexdigest()

    def url(self, name: str) -> str:
        if name not in self.files:
            raise KeyError(name)
        return f"{self._prefix}/{self._version}/{name}"

    async def serve(self, request: Request) -> Response:
        name = request.path_params["name"]
        if (content := self.files.get(name)) is None:
            return Response(status_code=404)
        # During an upgrade another version may be asked for. It must not be remembered under that name.
        current = request.path_params["version"] == self._version
        headers = {
            "Cache-Control": "public, max-age=31536000, immutable" if current else "no-store",
            "Vary": "Accept-Encoding",
            "Service-Worker-Allowed": "/",
        }
        if takes_gzip(request):
            content = _compressed(content)
            headers["Content-Encoding"] = "gzip"
        return Response(content, headers=headers, media_type=_MEDIA_TYPES[Path(name).suffix])


assets_of = cache(Assets)
