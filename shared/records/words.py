"""The words that forms use for a fixed choice."""

import re
from collections.abc import Mapping
from typing import Generic, TypeVar

from shared.japanese.folding import fold, says_nothing
from shared.problems import Unreadable
from shared.records.entry import FIELDS, LATER_FIELDS, LocationKind, Severity, Sex, Status
from shared.translations.phrases import _

T = TypeVar("T", covariant=True)
_BETWEEN_CHOICES = re.compile(r"[、,，;；/／\s]+")
NONE_OF_THEM = "なし"
_NONE_OF_THEM = {fold(word) for word in (NONE_OF_THEM, "無", "無し", "特になし", "該当なし", "none")}


def says_none(text: str) -> bool:
    return fold(text).strip() in _NONE_OF_THEM


class Choice(Generic[T]):
    def __init__(self, spellings: Mapping[T, str]) -> None:
        """Each value's spellings: the API's first, then the form's, then any others."""
        self._values = {fold(word): value for value, words in spellings.items() for word in words.split()}
        self._in_order = list(spellings)
        self._offered = [words.split()[:2] for words in spellings.values()]

    def knows(self, text: str) -> bool:
        return fold(text).replace(" ", "") in self._values

    def read(self, text: str) -> T | None:
        """The value, or None for a placeholder such as 不明."""
        folded = fold(text).replace(" ", "")
        if folded in self._values:
            return self._values[folded]
        if says_nothing(folded):
            return None
        offered = ", ".join(f"{english} ({japanese})" for english, japanese in self._offered)
        raise Unreadable(_("Use one of: {offered}", offered=offered))

    def read_list(self, text: str) -> tuple[T, ...] | None:
        """The values in their usual order. It is empty for なし, and None for a placeholder such as 不明."""
        words = [*filter(None, _BETWEEN_CHOICES.split(text))]
        named = {self.read(word) for word in words if not says_none(word)}
        values = tuple(value for value in self._in_order if value in named)
        return values if values or any(map(says_none, words)) else None


SEX: Choice[Sex] = Choice(
    {
        "male": "male 男 男性 男子 おとこ m man",
        "female": "female 女 女性 女子 おんな f woman",
        "other": "other その他 他",
    }
)
STATUS: Choice[Status] = Choice(
    {
        "uninjured": "uninjured 非該当 無事 無 なし 無し 負傷なし",
        "injured": "injured 負傷 該当 有 あり 疾病 負傷あり 重症 重傷 中等症 軽症 軽傷",
        "deceased": "deceased 死亡 dead",
    }
)
SEVERITY: Choice[Severity] = Choice(
    {
        "serious": "serious 重症 重傷 重体 重篤",
        "moderate": "moderate 中等症",
        "minor": "minor 軽症 軽傷",
        "other": "other その他",
    }
)
LOCATION_KIND: Choice[LocationKind] = Choice(
    {
        "shelter": "shelter 避難所 避難施設 福祉避難所",
        "hospital": "hospital 医療機関 病院",
        "mortuary": "mortuary 遺体安置所 安置所",
        "other": "other その他",
    }
)


def _choice_for(field: str) -> Choice[str]:
    return Choice({value: f"{value} {label.japanese}" for value, label in FIELDS[field].choices.items()})


OF_LATER_FIELDS = {field: _choice_for(field) for field in LATER_FIELDS if FIELDS[field].choices}
