"""The names under which messages travel in NATS."""


def subject(receiver: str, topic: str = "*", lane: str = "*", incident: str = "*", area: str = "*") -> str:
    return f"anpi.event.{receiver}.{topic}.{lane}.{incident}.{area}"


def lane_in(subject: str) -> str:
    return subject.split(".")[4]


def incident_in(subject: str) -> str:
    return subject.split(".")[5]


def question_subject(service: str, topic: str) -> str:
    return f"anpi.question.{service}.{topic}"


def consumer_name(service: str, topic: str, lane: str) -> str:
    return f"{service}-{topic}-{lane}"


def inbox(service: str) -> str:
    return f"_INBOX.{service}"
