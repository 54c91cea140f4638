"""The third-party notices: each component, and then each licence text once."""

from deploy.bundle.component import Component

_HEADING = """THIRD-PARTY NOTICES

This bundle holds the works of others that are listed below, each under its own terms.
Their licence texts follow the list. This file says nothing about the terms of anpi itself.
"""
_RULE = "=" * 100


def notices(components: list[Component]) -> str:
    numbers: dict[str, int] = {}
    lines = [_HEADING]
    for component in components:
        lines += [f"{component.name} {component.version}".strip(), f"  From: {component.origin}"]
        lines.append(f"  Place: {component.place}")
        if component.licence:
            lines.append(f"  Licence: {component.licence}")
        for file, text in component.licence_texts.items():
            lines.append(f"  Text {numbers.setdefault(text, len(numbers) + 1)}: {file}")
        if not component.licence_texts:
            lines.append("  It comes with no licence text.")
        lines.append("")
    for text, number in numbers.items():
        lines += [_RULE, f"Text {number}", _RULE, text, ""]
    return "\n".join(lines)
