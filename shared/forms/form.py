"""An entry as it is typed."""

from typing import Annotated, Any

from msgspec import Meta

from shared.records.entry import FIELDS, TYPES
from shared.records.fields import optional_fields

# The most characters that each field takes.
LIMITS = {name: field.limit for name, field in FIELDS.items() if field.limit}


def _input_type(name: str) -> Any:
    """Dates and choices come as text too, in whatever spelling."""
    field = FIELDS[name]
    kind = str if field.limit and name != "consent_giver" else TYPES[name]
    if field.is_list:
        return Annotated[list[str], Meta(max_length=50, examples=[[*field.choices]])] | str
    meta = Meta(examples=[*field.choices]) if field.choices else field.typed_as
    return Annotated[kind, meta] if meta else kind


_Typed: Any = optional_fields("Typed", ((name, _input_type(name)) for name in FIELDS), kw_only=True)


class Form(_Typed, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):  # type: ignore[misc,call-arg]
    """Form 1 or Form 2. It needs a name or a description; everything else may be left out."""
