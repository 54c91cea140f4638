"""What pages call fields and their values, in Japanese and English."""

from datetime import date, datetime

from msgspec.structs import astuple

from shared.japanese.dates import JAPAN, in_era
from shared.problems import Language, Phrase
from shared.records.entry import CLASSES, FIELDS, ConsentGiver

_FIELDS = {name: field.label for name, field in FIELDS.items()} | {
    "departed_on": Phrase("退去日", "Departed on"),
    "family": Phrase("親族・同居者", "Family and cohabitants"),
    "acquaintance": Phrase("知人", "Acquaintances"),
    "others": Phrase("その他の人・公表", "Others and publication"),
    "received_at": Phrase("受信日時", "Received"),
    "body": Phrase("入力した団体", "Entered by"),
    "shared": Phrase("共用領域", "Shared area"),
}
_VALUES = {name: field.choices for name, field in FIELDS.items() if field.choices} | {
    "state": {
        "current": Phrase("最新", "Current"),
        "conflict": Phrase("競合", "Conflict"),
        "superseded": Phrase("更新済み", "Superseded"),
        "withdrawn": Phrase("取消", "Withdrawn"),
    },
    "change": {
        "entry": Phrase("入力", "Entry"),
        "withdrawal": Phrase("削除", "Withdrawal"),
        "clearing": Phrase("消去", "Cleared"),
        "reinstatement": Phrase("入れ直し", "Loaded again"),
        "departure": Phrase("退去", "Departure"),
        "settlement": Phrase("競合の解消", "Conflict settled"),
        "reopening": Phrase("競合の解消の取消", "Settlement undone"),
        "remarks_review": Phrase("備考の確認", "Remarks reviewed"),
        "protection_lift": Phrase("支援措置の解除", "Protection lifted"),
        "distinction": Phrase("別人", "Two people"),
        "merge": Phrase("統合", "Merge"),
        "reconsideration": Phrase("判断の取消", "Decision undone"),
        "not_understood": Phrase("新しい版の記録", "Made by a later release"),
    },
    "role": {
        "input": Phrase("入力担当", "Input"),
        "counter": Phrase("窓口担当", "Counter"),
        "organiser": Phrase("整理担当", "Organiser"),
        "admin": Phrase("管理者", "Administrator"),
        "red_cross": Phrase("赤十字", "Red Cross"),
    },
    "law": {
        "civil_protection": Phrase("国民保護法", "Civil Protection Act"),
        "disaster": Phrase("災害対策基本法", "Basic Act on Disaster Management"),
    },
}
_ANSWERS = {
    None: Phrase("未確認", "Not asked"),
    True: Phrase("回答可", "May tell"),
    False: Phrase("回答不可", "Refused"),
}


class Labels:
    def __init__(self, language: Language) -> None:
        self._language: Language = language

    def _say(self, ja: str, en: str) -> str:
        return Phrase(ja, en).say(self._language)

    def field(self, name: str) -> str:
        return _FIELDS[name].say(self._language) if name in _FIELDS else name

    def choices(self, field: str) -> list[tuple[str, str]]:
        return [(value, phrase.say(self._language)) for value, phrase in _VALUES[field].items()]

    def when(self, moment: datetime) -> str:
        at = moment.astimezone(JAPAN)
        return self._say(f"{at.year}年{at.month}月{at.day}日 {at:%H:%M}", f"{at:%Y-%m-%d %H:%M}")

    def duration(self, seconds: float) -> str:
        hours, minutes = divmod(max(0, int(seconds)) // 60, 60)
        if hours >= 48:
            return self._say(f"{hours // 24}日", f"{hours // 24} days")
        return self._say(f"{hours}時間" * bool(hours) + f"{minutes}分", f"{hours} h " * bool(hours) + f"{minutes} min")

    def value(self, field: str, value: object) -> str:
        if field in CLASSES:
            if isinstance(value, tuple):
                return self._say(
                    "、".join(map(self.field, value)) + "のみ", "Only " + ", ".join(map(self.field, value))
                )
            return _ANSWERS[None if value is None else bool(value)].say(self._language)
        if isinstance(value, datetime):
            return self.when(value)
        if isinstance(value, date):
            return self._say(in_era(value), value.isoformat())
        if isinstance(value, bool):
            return self._say("あり", "Yes") if value else ""
        if isinstance(value, ConsentGiver):
            return " / ".join(filter(None, astuple(value)))
        known = _VALUES.get(field, {}).get(str(value))
        return known.say(self._language) if known else str(value or "")

    def shown(self, entry: object, field: str) -> str:
        """One field of an entry, or of a part of one, as text."""
        return self.value(field, getattr(getattr(entry, "consent", None) if field in CLASSES else entry, field, None))
