"""What someone who asks about a person is to them."""

from typing import Literal

from shared.translations.phrases import Term

Relation = Literal["cohabiting_relative", "relative", "cohabitant", "colleague", "acquaintance", "other"]
RELATIONS: dict[Relation, Term] = {
    "cohabiting_relative": Term("同居の親族", "Relative, living together"),
    "relative": Term("別居の親族", "Other relative"),
    "cohabitant": Term("親族でない同居者", "Unrelated cohabitant"),
    "colleague": Term("職場関係者", "Colleague"),
    "acquaintance": Term("友人・近所の人", "Friend or neighbour"),
    "other": Term("その他", "Other"),
}
