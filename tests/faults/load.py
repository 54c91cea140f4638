"""A steady load that keeps its own account of what it was told, to hold the shared area to afterwards."""

import random
import threading
import time
from collections import Counter, defaultdict, deque
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from itertools import count
from uuid import uuid4

import httpx

from services.search.freshness import OVERDUE_AFTER
from tests.installation import eventually
from tests.missing import load_list
from tests.nation import CHIYODA, FDMA, INQUIRER, SUZU, WAJIMA, Nation, at, ok

TERMINALS, SECONDS_BETWEEN_ENTRIES = 4, 0.8
ROSTER_ROWS, SECONDS_BETWEEN_ROSTERS = 100, 10
SECONDS_BETWEEN_MISSING_REPORTS, SECONDS_BETWEEN_LISTS = 2, 8
UNLIMITED = {"ANPI_LOOKUPS_A_MINUTE": "100000"}  # The whole load polls from one address.
_KANJI = "松竹梅桜菊萩楓椿柳杉"
_KANJI_OF_THE_SOUGHT = "鶴亀鷹鳩燕鯉鮎鹿熊狐"


class Stopped(Exception):
    pass


class Load:
    def __init__(self, cluster, with_missing_people=True):
        self.nation = Nation.open(cluster, auto_report=True)
        self.present = {}  # Each name that should be in the shared area, and the entry that should stand for it.
        self.gone = {}  # Each name that should not, and why.
        self.sought = {}  # Each missing report, and the entry that should become its candidate.
        self.acknowledged = 0
        self.wrong = []
        self.answers = defaultdict(list)  # For each kind of call: when it was answered, and whether it was served.
        self.longest_exposure = 0
        self.told_not_in_force = set()
        self._numbers, self._numbers_of_the_sought = count(), count()
        self._entered = deque()
        self._seen, self._seen_gone = [], []
        self._extra_pause = 0
        self._stop, self._give_up = threading.Event(), threading.Event()
        for who in [(org, "organiser") for org in (WAJIMA, SUZU, FDMA)] + [(CHIYODA, "counter"), (WAJIMA, "input")]:
            cluster.token(*who)
        steps = [(self._enter, SECONDS_BETWEEN_ENTRIES)] * TERMINALS + [(self._import, SECONDS_BETWEEN_ROSTERS)]
        steps += [
            (self._decide, 0.2),
            (self._protect, 0),
            (self._look_up, 0.1),
            (self._inquire, 0.3),
            (self._visit, 0.5),
            (self._search_the_area, 1),
        ]
        if with_missing_people:
            steps += [
                (self._report_missing, SECONDS_BETWEEN_MISSING_REPORTS),
                (self._protect_by_a_list, SECONDS_BETWEEN_LISTS),
            ]
        self._threads = [threading.Thread(target=self._repeat, args=(*step, seed)) for seed, step in enumerate(steps)]

    def __enter__(self):
        for _ in range(20):
            self._enter(random.Random(0))
        self._seen = [self._entered.popleft()[0] for _ in range(10)]  # These are left alone.
        eventually(lambda: all(self._is_found(person) for person in self._seen))
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._give_up.set()
        self.finish()

    @property
    def entered_first(self):
        return self._seen[0]

    @contextmanager
    def eased(self):
        """On two busy cores, OpenSearch would take minutes to start."""
        self._extra_pause = 5
        yield
        self._extra_pause = 0

    def finish(self):
        """Starts nothing new, and waits for the answers to what is in hand."""
        self._stop.set()
        for thread in self._threads:
            thread.join(120)

    def _repeat(self, step, pause, seed):
        dice, began = random.Random(seed), time.monotonic()
        while not self._stop.wait(began + pause + self._extra_pause - time.monotonic()):
            began = time.monotonic()
            try:
                step(dice)
            except Stopped:
                return
            except Exception as error:
                self.wrong.append(f"{step.__name__}: {error!r}")

    def _insist(self, kind, call):
        """As a terminal does: the same again until it is answered. Anything but success or a proper 503 is wrong."""
        while not self._give_up.is_set():
            answer = None
            with suppress(httpx.TransportError):
                answer = call()
            self.answers[kind].append((time.monotonic(), bool(answer and answer.is_success)))
            if answer is not None and answer.status_code == 503:
                assert (answer.json()["code"], answer.headers["Retry-After"]) == ("unavailable", "2")
            elif answer is not None:
                return ok(answer)
            time.sleep(0.2)
        raise Stopped

    def _new_person(self):
        name = "".join(_KANJI[int(digit)] for digit in f"{next(self._numbers):06}")
        return {
            "name": f"試{name[:2]}　{name[2:]}",
            "birth_date": "1980-04-01",
            "sex": "女",
            "address": "石川県輪島市訓練町1番地",
        }

    def _store(self, person, org, **fields):
        entry = person | {"id": str(uuid4()), "written_at": at(1), "location": "訓練避難所"} | fields
        stored = self._insist("entry", lambda: self.nation.post("/entries", entry, org=org))
        self.acknowledged += 1
        if stored.get("in_force") is False:
            self.told_not_in_force.add(entry["id"])
        return entry["id"]

    def _enter(self, dice):
        person, org = self._new_person(), dice.choice([WAJIMA, SUZU])
        self.present[person["name"]] = self._store(person, org)
        self._entered.append((person, org))

    def _import(self, _):
        people = [self._new_person() for _ in range(ROSTER_ROWS)]
        roster = "氏名,出生の年月日,男女の別,住所\n" + "".join(",".join(person.values()) + "\n" for person in people)
        assert (
            self._insist("roster", lambda: self.nation.upload(roster, location="訓練避難所"))["accepted"] == ROSTER_ROWS
        )
        self.acknowledged += ROSTER_ROWS
        self.present |= {person["name"]: None for person in people}

    def _is_found(self, person):
        return self._insist("lookup", lambda: self.nation.look_up(name=person["name"]))["found"]

    def _someone_published(self):
        while len(self._entered) < 5:
            if self._stop.wait(0.1):
                raise Stopped
        person, org = self._entered.popleft()
        while not self._is_found(person):
            time.sleep(0.2)
        return person, org

    def _see_off(self, person, why):
        """Returns how long they could still be found."""
        self.gone[person["name"]] = why
        began = last_found = time.monotonic()
        while self._is_found(person):
            last_found = time.monotonic()
            time.sleep(0.1)
        self._seen_gone.append(person)
        return last_found - began

    def _decide(self, dice):
        person, org = self._someone_published()
        id, fate = self.present.pop(person["name"]), dice.choice(["deletion", "withdrawal", "moved"])
        if fate == "moved":
            self.present[person["name"]] = self._store(person, org, written_at=at(2), location="第二訓練避難所")
            return
        self._insist("decision", lambda: self.nation.post(f"/area/{id}/{fate}", org=org))
        self._see_off(person, fate)

    def _protect(self, _):
        person, org = self._someone_published()
        time.sleep(1)  # So that some protections are entered in the middle of a fault.
        del self.present[person["name"]]
        id = self._store(person, org, written_at=at(2), protected=True)
        self._note_exposure(id, self._see_off(person, "protection"))

    def _protect_by_a_list(self, _):
        person, org = self._someone_published()
        del self.present[person["name"]]
        loaded = self._insist("list", lambda: load_list(self.nation, "protected", person, org=org))
        if not loaded["in_force"]:
            self.told_not_in_force.add(loaded["id"])
        self._note_exposure(loaded["id"], self._see_off(person, "list"))

    def _note_exposure(self, id, exposure):
        if id in self.told_not_in_force:
            assert exposure < OVERDUE_AFTER, "search went on answering while a protection was overdue"
        else:
            self.longest_exposure = max(exposure, self.longest_exposure)

    def _someone_sought(self):
        """Unlike everyone else, so that a report is not weighed against the whole load."""
        number = next(self._numbers_of_the_sought)
        name = "".join(_KANJI_OF_THE_SOUGHT[int(digit)] for digit in f"{number:04}")
        return {
            "name": f"捜{name[2:]}　{name[:2]}",
            "birth_date": (date(1925, 1, 1) + timedelta(days=13 * number)).isoformat(),
            "sex": "男",
            "address": f"石川県輪島市捜索町{number + 1}番地",
        }

    def _report_missing(self, dice):
        """Some are entered before they are reported, and some after."""
        person, org = self._someone_sought(), dice.choice([WAJIMA, SUZU])
        report = person | {"id": str(uuid4()), "municipality": WAJIMA}
        entry = self._store(person, org) if dice.random() < 0.5 else None
        self._insist("missing report", lambda: self.nation.post("/missing", report, org=CHIYODA, role="counter"))
        self.present[person["name"]] = self.sought[report["id"]] = entry or self._store(person, org)

    def _someone_known(self, dice):
        there = not self._seen_gone or dice.random() < 0.5
        return dice.choice(self._seen if there else self._seen_gone[-30:]), there

    def _look_up(self, dice):
        person, there = self._someone_known(dice)
        assert self._is_found(person) == there, "not found" if there else "came back"

    def _inquire(self, dice):
        person, there = self._someone_known(dice)
        body = {"inquirer": INQUIRER | {"relation": "relative"}, "subject": person}
        answer = self._insist("inquiry", lambda: self.nation.post("/inquiries", body, org=CHIYODA, role="counter"))
        assert answer["outcome"] == ("answered" if there else "not_held")

    def _search_the_area(self, dice):
        query = {"scope": "own", "name": dice.choice(self._seen)["name"]}
        assert self._insist("area search", lambda: self.nation.post("/search", query, org=FDMA))["total"] == 1

    def _visit(self, _):
        for path in ("", "/auto-report"):
            self._insist("other", lambda path=path: self.nation.call("GET", path))

    def served(self, kind, since):
        """Whether each call of this kind was."""
        return [served for when, served in self.answers[kind] if when > since]

    def longest_gap(self, kind, since):
        """Between two calls that were served."""
        times = sorted(when for when, served in self.answers[kind] if served and when > since)
        return max(b - a for a, b in zip([since, *times], [*times, time.monotonic()], strict=True))

    def _shared_area(self):
        items, body = [], {"mode": "partial", "location": "訓練避難所", "limit": 1000}
        while True:
            page = self._insist("audit", lambda: self.nation.post("/search", body, org=CHIYODA, role="counter"))
            items += page["items"]
            if not page["next"]:
                return items
            body["after"] = page["next"]

    def _faults_in_the_register(self, sought):
        candidates, query = {}, {"limit": 200}
        while True:
            page = self._insist("audit", lambda: self.nation.call("GET", "/missing", params=query))
            candidates |= {item["id"]: [each["id"] for each in item["candidates"]] for item in page["items"]}
            if not page["next"]:
                break
            query["after"] = page["next"]
        assert sought.keys() - candidates.keys() == set(), "a missing report was lost"
        return [f"no candidate: {report}" for report, entry in sought.items() if entry not in candidates[report]]

    def audit(self, patience=120):
        """Waits until all that has been acknowledged so far shows in the shared area: once, and as it last stood.

        Each missing report must also have its person among its candidates.
        """
        sought = dict(self.sought)
        present, gone, deadline = dict(self.present), dict(self.gone), time.monotonic() + patience
        while True:
            items = self._shared_area()
            assert [name for name, times in Counter(item["name"] for item in items).items() if times > 1] == []
            shown = {item["name"]: item["id"] for item in items}
            # Those whose entry has been acted on since are left to the next audit.
            due = {name: id for name, id in present.items() if self.present.get(name, "acted on") == id}
            faults = [f"lost: {name}" for name, id in due.items() if name not in shown or id not in (None, shown[name])]
            faults += [f"shown after {gone[name]}: {name}" for name in gone.keys() & shown.keys()]
            assert not self.wrong, self.wrong[:5]
            if sought and not faults:
                faults = self._faults_in_the_register(sought)
            if not faults:
                return
            assert time.monotonic() < deadline, (len(faults), faults[:5])
            time.sleep(1)
