"""What is said of each of an entry's fields, beside its type. `Entry` has the definitions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from msgspec import Meta, defstruct

from shared.translations.phrases import Term


@dataclass(frozen=True, eq=False)
class Field:
    """Left to its defaults, a field is seen only in the areas that hold the entry, and is neither searched nor told."""

    # What pages call it. The two are a `Term`, so further languages translate it.
    ja: str
    en: str
    # Its column in anpi's own files, if that is not `ja`. Files that are out must still be read, so it never changes.
    heading: str = ""
    # The most characters that can be typed. None for a field that is not typed as text.
    limit: int | None = None
    # For the API's description.
    typed_as: Meta | None = None
    # The values of a fixed choice, with their labels.
    choices: Mapping[str, Term] = field(default_factory=dict)
    # It holds any number of its choices. They may be typed as one text, with commas between them.
    is_list: bool = False
    # A value is matched whole. The others are folded, each in their own way, and can be matched in part.
    searched_as: Literal["name", "address", "text", "value"] | None = None
    # It says who the person is, so a later entry that leaves it out does not make it untrue.
    identifies: bool = False
    # In the shared area, every counter and the Red Cross see it.
    seen_in: Literal["areas", "shared area"] = "areas"
    # The item of consent under which an inquirer is told it.
    told_with: str | None = None

    def __post_init__(self) -> None:
        if self.told_with and self.seen_in != "shared area":
            raise TypeError("Inquiries are answered from the shared area, so a field that is told must be seen there.")
        if self.searched_as == "name" and self.seen_in != "shared area":
            raise TypeError(
                "All names share their search terms, so a field that is one must be seen in the shared area."
            )

    @property
    def label(self) -> Term:
        return Term(self.ja, self.en)


def optional_fields(name: str, types: Iterable[tuple[str, Any]], **options: bool) -> Any:
    """A struct, to derive from, whose fields may all be left out."""
    fields = [(field_name, kind | None, None) for field_name, kind in types]
    return defstruct(name, fields, **options)  # type: ignore[arg-type]
