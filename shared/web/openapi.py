"""The OpenAPI document. FastAPI's own cannot describe msgspec structs, so msgspec gives the schemas."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec
from fastapi import APIRouter

from shared.web.access import ANYONE
from shared.web.downloads import Download
from shared.web.errors import PROBLEM_JSON, ProblemDocument
from shared.web.routes import API_PREFIX, ApiRoute, routes_of

Schema = dict[str, Any]

# msgspec puts the module in a schema's name when two structs share a name. Generated clients use these names, so a
# struct that moves keeps the one that it was released under.
_RELEASED_NAMES = {"services.consolidation.decisions.history.History": "services.consolidation.history.History"}


def request_body(media_type: str, schema: Schema) -> dict[str, Any]:
    """The `openapi_extra` of a route whose endpoint reads the request itself."""
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}


def openapi_document(routers: Mapping[str, Sequence[APIRouter]], version: str) -> dict[str, Any]:
    routes = []
    kinds = [ProblemDocument]
    for service, its_routers in routers.items():
        for route in routes_of(its_routers):
            if route.path.startswith(API_PREFIX) and route.include_in_schema:
                routes.append((service, route))
                kinds += [
                    kind for kind in (route.body_type, route.type_hints["return"]) if kind not in (None, Download)
                ]
    found, components = msgspec.json.schema_components(kinds, ref_template="#/components/schemas/{name}")
    schemas = dict(zip(kinds, found, strict=True))

    paths: dict[str, dict[str, Any]] = {}
    for service, route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(service, route, schemas)
    document = {
        "openapi": "3.1.0",
        "info": {"title": "anpi", "version": version},
        "paths": paths,
        "components": {"schemas": components, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }
    text = json.dumps(document)
    for name, released_name in _RELEASED_NAMES.items():
        text = text.replace(f'{name}"', f'{released_name}"')
    return dict(json.loads(text))


def _operation(service: str, route: ApiRoute, schemas: Mapping[Any, Schema]) -> dict[str, Any]:
    summary, _, description = route.description.partition("\n\n")
    is_public = route.access.roles == ANYONE
    callers = [ANYONE] if is_public else sorted(route.access.roles)
    answer: dict[str, Any] = {"*/*": {}}
    if route.type_hints["return"] is not Download:
        answer = {"application/json": {"schema": schemas[route.type_hints["return"]]}}
    refusal = {PROBLEM_JSON: {"schema": schemas[ProblemDocument]}}
    operation: dict[str, Any] = {
        "operationId": route.name,
        "tags": [service],
        "summary": summary,
        "description": f"{description}\n\nMay be called by: {', '.join(callers)}.".strip(),
        "x-roles": callers,
        "x-internet": route.access.internet,
        "security": [] if is_public else [{"token": []}],
        "parameters": _parameters(route),
        "responses": {
            str(route.status_code or 200): {"description": "Done", "content": answer},
            "default": {"description": "Refused or failed", "content": refusal},
        },
    }
    if route.body_type:
        operation |= request_body("application/json", schemas[route.body_type])
    return operation | (route.openapi_extra or {})


def _parameters(route: ApiRoute) -> list[dict[str, Any]]:
    parameters: list[dict[str, Any]] = []
    for name in route.param_convertors:
        parameters.append({"name": name, "in": "path", "required": True, "schema": {"type": "string"}})
    if route.query_type:
        for field in msgspec.structs.fields(route.query_type):
            parameters.append({"name": field.name, "in": "query", "schema": msgspec.json.schema(field.type)})
    return parameters
