"""The bundle's contents in CycloneDX 1.6."""

import json
import uuid
from datetime import UTC, datetime

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from deploy.bundle.component import Component


def _licence(declared: str) -> dict[str, object]:
    try:
        return {"expression": canonicalize_license_expression(declared)}
    except InvalidLicenseExpression:
        return {"license": {"name": declared}}


def _entry(component: Component) -> dict[str, object]:
    properties = {"anpi:origin": component.origin, "anpi:place": component.place, "anpi:go-sum": component.go_sum}
    entry: dict[str, object] = {
        "type": component.kind,
        "bom-ref": f"{component.place}#{component.name}",
        "name": component.name,
        "version": component.version,
        "purl": component.purl,
        "properties": [{"name": name, "value": value} for name, value in properties.items() if value],
    }
    if component.sha256:
        entry["hashes"] = [{"alg": "SHA-256", "content": component.sha256}]
    if component.licence:
        entry["licenses"] = [_licence(component.licence)]
    return {name: value for name, value in entry.items() if value}


def bill_of_materials(release: str, components: list[Component]) -> str:
    entries = [_entry(component) for component in components]
    bill = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "serialNumber": uuid.uuid4().urn,
        "version": 1,
        "metadata": {
            "timestamp": datetime.now(UTC).isoformat(timespec="seconds"),
            "component": {"type": "application", "bom-ref": "anpi", "name": "anpi", "version": release},
        },
        "components": entries,
        "dependencies": [{"ref": "anpi", "dependsOn": [entry["bom-ref"] for entry in entries]}],
    }
    return json.dumps(bill, ensure_ascii=False, indent=2) + "\n"
