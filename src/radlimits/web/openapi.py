"""The OpenAPI document, made from the types that also check the requests."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import msgspec

from radlimits.base.version import __version__
from radlimits.web.endpoint import Endpoint

_ERROR = {
    "type": "object",
    "required": ["error"],
    "properties": {"error": {"type": "object", "properties": {"message": {"type": "string"}}}},
}


def openapi_document(endpoints: Sequence[Endpoint]) -> dict[str, Any]:
    """Return the description of these endpoints in OpenAPI 3.1."""
    types = [each.request for each in endpoints if each.request]
    types += [request for each in endpoints for request in (each.variants or {}).values()]
    references, components = msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}")
    schemas = {
        request: components[reference["$ref"].rpartition("/")[2]]
        for request, reference in zip(types, references, strict=True)
    }
    paths: dict[str, dict[str, Any]] = {}
    for endpoint in endpoints:
        path = endpoint.path.replace(":path}", "}")
        paths.setdefault(path, {})[endpoint.method.lower()] = _operation(endpoint, path, schemas)
    return {
        "openapi": "3.1.0",
        "info": {"title": "radlimits", "version": __version__},
        "paths": paths,
        "components": {"schemas": components},
    }


def _operation(endpoint: Endpoint, path: str, schemas: Mapping[Any, dict[str, Any]]) -> dict[str, Any]:
    schema = schemas.get(endpoint.request, {})
    fields, required = schema.get("properties", {}), schema.get("required", [])
    places = dict.fromkeys(re.findall(r"{(\w+)}", path), "path")
    if not endpoint.takes_json:
        places = {name: "query" for name in fields if not (endpoint.raw and name == "data")} | places
    operation = {
        "summary": endpoint.summary,
        "parameters": [
            {"name": name, "in": place, "required": name in required, "schema": fields[name]}
            for name, place in places.items()
        ],
        "responses": {
            "200": {"description": endpoint.summary},
            "4XX": {"description": "A refusal", "content": {"application/json": {"schema": _ERROR}}},
        },
    }
    if endpoint.raw:
        operation["requestBody"] = {"required": True, "content": {"application/octet-stream": {}}}
    elif endpoint.takes_json:
        body = schema | {
            "properties": {name: field for name, field in fields.items() if name not in places},
            "required": [name for name in required if name not in places],
        }
        if endpoint.variants:
            body = {"oneOf": [_variant(kind, schemas[each]) for kind, each in endpoint.variants.items()]}
        operation["requestBody"] = {"required": True, "content": {"application/json": {"schema": body}}}
    return operation


def _variant(kind: str, schema: dict[str, Any]) -> dict[str, Any]:
    return schema | {
        "properties": {"kind": {"const": kind}, **schema["properties"]},
        "required": ["kind", *schema.get("required", [])],
    }
