"""An earthquake or an advisory, as all its telegrams leave it, in whatever order they came. Pure functions."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from msgspec import Struct

from services.situation.intensity import Intensity, highest, in_words, rank
from services.situation.telegrams.parser import NANKAI_ADVISORY, NANKAI_TITLES, Status, Telegram
from services.situation.thresholds import ThresholdsByBody
from shared.bodies import FDMA, bodies, tier_above
from shared.incidents import IncidentRequest
from shared.records.identity import derived_id
from shared.translations.phrases import Bilingual

_CALLS_FOR_ACTION = ("巨大地震警戒", "巨大地震注意")
_IN_ORDER = ("issued", "corrected", "cancelled")


class ReceivedTelegram(NamedTuple):
    telegram: Telegram
    at: datetime


class Shaking(Struct, frozen=True, omit_defaults=True):
    """With `unreceived`, JMA takes it to be 5- or more. `since` is when each intensity was first heard of."""

    intensity: Intensity | None = None
    unreceived: bool = False
    since: dict[Intensity, datetime] = {}

    @property
    def at_least(self) -> Intensity | None:
        return highest([self.intensity, "5-" if self.unreceived else None])

    def heard_to_reach(self, threshold: Intensity) -> datetime | None:
        """When a duty's clock started. None if it does not stand as high."""
        if rank(self.at_least) < rank(threshold):
            return None
        return min(at for intensity, at in self.since.items() if rank(intensity) >= rank(threshold))


class Event(Struct, kw_only=True):
    id: UUID
    event_id: str
    status: Status
    title: str
    cancelled: bool
    headline: str
    at: datetime
    epicentre: str | None
    magnitude: float | None
    keyword: str | None
    highest: Intensity | None
    shaking: dict[str, Shaking]

    @property
    def proposed_id(self) -> str:
        kind = "nankai" if self.title in NANKAI_TITLES else "eq"
        prefix = "" if self.status == "real" else f"{self.status}-"
        return f"{prefix}{kind}-{self.event_id}"

    @property
    def name(self) -> Bilingual:
        if self.title in NANKAI_TITLES:
            keyword = f"（{self.keyword}）" if self.keyword else ""
            return Bilingual(self.title + keyword, f"Nankai Trough earthquake information{keyword}")
        at = self.at
        place = self.epicentre or ""
        earthquake = f"{place}の地震" if place else "地震"
        return Bilingual(
            f"{at.year}年{at.month}月{at.day}日{at.hour}時{at.minute:02}分 {earthquake}",
            f"Earthquake of {at:%Y-%m-%d %H:%M} {place}".strip(),
        )

    def proposal(self, thresholds: ThresholdsByBody) -> IncidentRequest | None:
        anyone_must_report = any(
            rank(each.at_least) >= rank(thresholds.of(body).report) for body, each in self.shaking.items()
        )
        if self.cancelled or self.status == "test" or not (anyone_must_report or self.keyword in _CALLS_FOR_ACTION):
            return None
        return IncidentRequest(
            self.proposed_id, self.name.japanese, "disaster", self.status == "drill", auto_report=True
        )


def id_of_its_event(telegram: Telegram) -> UUID:
    """Under one EventID, a drill never touches the real earthquake, nor a commentary the advisory."""
    title = telegram.title if telegram.title in NANKAI_TITLES else ""
    return derived_id(telegram.event_id, telegram.status, title)


def _shaking_by_body(telegram: Telegram) -> dict[str, Shaking]:
    unreceived = {*telegram.unreceived, *map(tier_above, telegram.unreceived)} - {FDMA}
    return {
        body: Shaking(telegram.intensities.get(body), body in unreceived)
        for body in sorted({*telegram.intensities, *unreceived})
    }


def event_of(received: Sequence[ReceivedTelegram]) -> Event:
    """The last telegram of each title counts, unless it is a cancellation."""
    telegrams = sorted(
        (each.telegram for each in received), key=lambda t: (t.issued_at, t.serial or 0, _IN_ORDER.index(t.action))
    )
    last = {each.title: each for each in telegrams}
    standing = [each for each in telegrams if last[each.title] is each and each.action != "cancelled"]
    described = standing or [each for each in telegrams if each.action != "cancelled"] or telegrams
    located = next((each for each in reversed(described) if each.epicentre), described[-1])
    # A flash report knows only regions, so it never replaces one that names municipalities.
    felt = sorted(
        (each for each in standing if each.intensities or each.unreceived), key=lambda t: t.title != "震度速報"
    )
    shaking = _shaking_by_body(felt[-1]) if felt else {}
    since: dict[str, dict[Intensity, datetime]] = {body: {} for body in shaking}
    for telegram, at in sorted(received, key=lambda each: each.at):
        for body, then in _shaking_by_body(telegram).items():
            if body in since and then.at_least:
                since[body].setdefault(then.at_least, at)
    return Event(
        id=id_of_its_event(located),
        event_id=located.event_id,
        status=located.status,
        title=described[-1].title,
        cancelled=not standing,
        headline=(standing or telegrams)[-1].headline,
        at=located.origin_time or located.issued_at,
        epicentre=located.epicentre,
        magnitude=located.magnitude,
        keyword=next((each.keyword for each in reversed(described) if each.keyword), None),
        highest=highest(each.intensity for each in shaking.values()),
        shaking={body: Shaking(each.intensity, each.unreceived, since[body]) for body, each in shaking.items()},
    )


def _shaking_sentences(body: str, shaking: Shaking | None) -> list[Bilingual]:
    if not shaking:
        return []
    words = [in_words(shaking.intensity)] if shaking.intensity else []
    if shaking.unreceived:
        words.append(Bilingual("震度5弱以上未入電あり", "5- or more suspected, not received"))
    name = bodies()[body].name
    return [
        Bilingual(
            f"{name}は{'、'.join(w.japanese for w in words)}。", f"{name}: {', '.join(w.english for w in words)}."
        )
    ]


def _duty_sentences(body: str, shaking: Shaking | None, thresholds: ThresholdsByBody) -> list[Bilingual]:
    rules = thresholds.of(body)
    if not shaking or not (heard := shaking.heard_to_reach(rules.report)):
        return []
    direct = bodies()[body].tier == "municipality" and rank(shaking.at_least) >= rank(rules.report_to_fdma_too)
    due = heard + timedelta(minutes=rules.first_report_minutes)
    to_fdma = Bilingual("（消防庁にも届きます）", ", to FDMA too") if direct else Bilingual("", "")
    return [
        Bilingual(
            f"{rules.first_report_minutes}分以内に第1報を報告してください{to_fdma.japanese}。",
            f"A first report is due within {rules.first_report_minutes} minutes{to_fdma.english}.",
        ),
        Bilingual(f"期限は{due.year}年{due.month}月{due.day}日 {due:%H:%M}です。", f"That is by {due:%Y-%m-%d %H:%M}."),
    ]


def _sentences_by_body(event: Event | None, thresholds: ThresholdsByBody) -> dict[str, list[Bilingual]]:
    """Each body that should know of it, with what concerns that body."""
    if not event or event.cancelled or event.status == "test":
        return {}
    if event.title in NANKAI_TITLES:
        tiers = ["fdma", "prefecture"]
        if event.title == NANKAI_ADVISORY:
            tiers.append("municipality")
        return {
            code: [Bilingual(event.headline, event.headline)] for code, body in bodies().items() if body.tier in tiers
        }
    told: dict[str, list[Bilingual]] = {}
    for code, body in bodies().items():
        prefecture = tier_above(code) if body.tier == "municipality" else code
        if not (around := event.shaking.get(prefecture)):
            continue
        rules = thresholds.of(code)
        felt = rank(around.at_least)
        own = event.shaking.get(code)
        duty = _duty_sentences(code, own, thresholds)
        if code != prefecture:
            if duty or felt >= rank(rules.notify_municipalities):
                told[code] = [*_shaking_sentences(prefecture, around), *_shaking_sentences(code, own), *duty]
            continue
        if duty or felt >= rank(rules.notify_prefecture):
            told[code] = [*_shaking_sentences(code, own), *duty]
        if felt >= rank(rules.notify_fdma):
            told.setdefault(FDMA, []).extend(_shaking_sentences(code, own))
    return told


def changed_messages(before: Event | None, after: Event, thresholds: ThresholdsByBody) -> dict[str, Bilingual]:
    """For the bodies to whom something has changed. Whoever was told is also told when it no longer holds."""
    old, new = _sentences_by_body(before, thresholds), _sentences_by_body(after, thresholds)
    ended = (
        Bilingual("取り消されました。", "It has been cancelled.")
        if after.cancelled
        else Bilingual(
            "先の震度は、訂正または取消により対象外になりました。", "The earlier intensity has been withdrawn."
        )
    )
    for body in new.keys() & (before.shaking if before else {}):
        if (
            before
            and _duty_sentences(body, before.shaking[body], thresholds)
            and not _duty_sentences(body, after.shaking.get(body), thresholds)
        ):
            new[body].append(
                Bilingual("先の震度による報告の義務はなくなりました。", "The report is no longer called for.")
            )
    renamed = before is not None and before.keyword != after.keyword
    messages = dict.fromkeys(old.keys() - new.keys(), ended)
    for body, sentences in new.items():
        if sentences != old.get(body) or renamed:
            japanese = "".join(each.japanese for each in sentences)
            english = " ".join(each.english for each in sentences)
            messages[body] = Bilingual(japanese, english)
    return messages
