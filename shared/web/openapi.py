"""The OpenAPI document, with schemas taken from the structs that the routes really read and write."""

import re
from collections.abc import Mapping
from inspect import getdoc
from typing import Any

import msgspec

from shared.web.downloads import Download
from shared.web.errors import PROBLEM_JSON, ProblemDocument
from shared.web.routes import ANYONE, Api


def openapi_document(apis: Mapping[str, Api], version: str) -> dict[str, Any]:
    routes = [(service, route) for service, api in apis.items() for route in api.routes]
    parts = [
        (route, part)
        for _, route in routes
        for part in ("body", "return")
        if route.hints.get(part, Download) is not Download
    ]
    wanted = [(route.path, route.method, part) for route, part in parts]
    kinds = [route.hints[part] for route, part in parts]
    (problem, *found), components = msgspec.json.schema_components(
        [ProblemDocument, *kinds], ref_template="#/components/schemas/{name}"
    )
    schemas = dict(zip(wanted, found, strict=True))

    paths: dict[str, dict[str, Any]] = {}
    for service, route in routes:
        summary, _, description = (getdoc(route.endpoint) or "").partition("\n\n")
        callers = ["anyone"] if route.roles == ANYONE else sorted(route.roles)
        answer: dict[str, Any] = {"*/*": {}}
        if route.hints["return"] is not Download:
            answer = {"application/json": {"schema": schemas[route.path, route.method, "return"]}}
        operation: dict[str, Any] = {
            "operationId": route.endpoint.__name__,
            "tags": [service],
            "summary": summary,
            "description": f"{description}\n\nMay be called by: {', '.join(callers)}.".strip(),
            "x-roles": callers,
            "x-internet": route.internet,
            "security": [] if route.roles == ANYONE else [{"token": []}],
            "parameters": [
                {"name": name, "in": "path", "required": True, "schema": {"type": "string"}}
                for name in re.findall(r"{(\w+)}", route.path)
            ],
            "responses": {
                str(route.status): {"description": "Done", "content": answer},
                "default": {"description": "Refused or failed", "content": {PROBLEM_JSON: {"schema": problem}}},
            },
        }
        if "query" in route.hints:
            operation["parameters"] += [
                {"name": field.name, "in": "query", "schema": msgspec.json.schema(field.type)}
                for field in msgspec.structs.fields(route.hints["query"])
            ]
        if "body" in route.hints:
            body = {"application/json": {"schema": schemas[route.path, route.method, "body"]}}
            operation["requestBody"] = {"required": True, "content": body}
        if route.form:
            media = "application/xml" if route.form["type"] == "string" else "multipart/form-data"
            operation["requestBody"] = {"required": True, "content": {media: {"schema": route.form}}}
        paths.setdefault(route.path, {})[route.method.lower()] = operation

    return {
        "openapi": "3.1.0",
        "info": {"title": "anpi", "version": version},
        "paths": paths,
        "components": {"schemas": components, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }
