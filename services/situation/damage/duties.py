"""Who owes a report, and by when (Nara plan 第3 2, 第3 3, 第4). Pure functions."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from services.situation.intensity import highest, rank
from services.situation.telegrams.events import Event
from services.situation.thresholds import Thresholds
from shared.bodies import bodies
from shared.messages.questions import Duty


class Progress(NamedTuple):
    """What a body has said: when it learnt of the disaster, when it reported, and when its response ended."""

    noticed_at: datetime | None = None
    ended_at: datetime | None = None
    reported_at: Sequence[datetime] = ()
    final: bool = False
    # For a prefecture: the time of the oldest of its municipalities' last reports that has not reached FDMA.
    unsent_since: datetime | None = None


def _clock_starts(body: str, events: Sequence[Event], rules: Thresholds, progress: Progress) -> list[datetime | None]:
    """For each thing that calls for a first report, when the clock started. None once it has been reported on."""
    last = max(progress.reported_at, default=None)
    starts: list[datetime | None] = []
    if progress.noticed_at:
        starts.append(None if last else progress.noticed_at)
    if progress.unsent_since and not last:
        starts.append(progress.unsent_since)
    for event in events:
        if (shaking := event.shaking.get(body)) and (heard := shaking.heard_to_reach(rules.report)):
            # A body may have felt it, and reported, before the telegram came.
            starts.append(None if last and last >= min(event.at, heard) else heard)
    return starts


def duty_of(body: str, events: Sequence[Event], rules: Thresholds, progress: Progress, now: datetime) -> Duty | None:
    starts = _clock_starts(body, events, rules, progress)
    if not (starts or progress.reported_at or progress.ended_at):
        return None
    felt = [event.shaking[body] for event in events if body in event.shaking]
    unreceived = any(each.unreceived for each in felt)
    municipal = bodies()[body].tier == "municipality"
    direct = municipal and rank(highest(each.at_least for each in felt)) >= rank(rules.report_to_fdma_too)
    duty = Duty(
        body=body,
        intensity=highest(each.intensity for each in felt),
        unreceived=unreceived,
        direct=direct,
        reports=len(progress.reported_at),
        last_report=max(progress.reported_at, default=None),
        final=progress.final,
    )
    if start := min(filter(None, starts), default=None):
        duty.owes, duty.due = "first", start + timedelta(minutes=rules.first_report_minutes)
    elif progress.ended_at and not progress.final:
        duty.owes, duty.due = "final", progress.ended_at + timedelta(days=rules.final_report_days)
    elif progress.unsent_since:
        duty.owes = "onward"
    duty.late = duty.due is not None and now > duty.due
    responding = not (progress.ended_at or progress.final)
    quiet = responding and duty.last_report is not None and now - duty.last_report > timedelta(hours=rules.silent_hours)
    duty.silent = municipal and (direct or unreceived) and (quiet or (duty.late and duty.owes == "first"))
    return duty


def unsettled_under(body: str, duties: Sequence[Duty]) -> list[str]:
    """The municipalities that its final report waits for: those that owe a report, or whose last is not a final one."""
    return sorted(
        duty.body for duty in duties if bodies()[duty.body].reports_to == body and (duty.owes or not duty.final)
    )
