from starlette.types import Scope


def header(scope: Scope, name: bytes) -> str:
    """The first header of this name, or "". For every request's few look-ups, `request.headers` is too slow."""
    for its_name, value in scope["headers"]:
        if its_name == name:
            return str(value, "latin-1")
    return ""
