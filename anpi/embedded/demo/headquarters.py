"""The drill's earthquake, its damage reports, a town that is silent, and the prefecture's first two sheets."""

from datetime import timedelta

from anpi.embedded.demo.client import INCIDENT, ISHIKAWA, SUZU, WAJIMA, DemoClient
from shared.bodies import FDMA
from shared.japanese.dates import now
from shared.records.identity import derived_id

_NOTO_TOWN = "174637"
# By JMA's codes. Those of 5- and more owe a report.
_INTENSITIES = (
    {"17204": "6+", "17205": "7", "17463": "6-", "17461": "5+", "17202": "5-"}
    | dict.fromkeys(("17384", "17407", "17207", "17386"), "4")
    | dict.fromkeys(("17201", "17209", "17361"), "3")
)
_TELEGRAM = """<Report xmlns="http://xml.kishou.go.jp/jmaxml1/">
<Control><Title>震源・震度に関する情報</Title><DateTime>{at}</DateTime><Status>訓練</Status></Control>
<Head><TargetDateTime>{at}</TargetDateTime><EventID>demo</EventID><InfoType>発表</InfoType><Serial>1</Serial>
<Headline><Text>これは訓練です。能登地方で強い揺れを観測した想定です。</Text></Headline></Head>
<Body><Earthquake><OriginTime>{at}</OriginTime><Hypocenter><Area><Name>石川県能登地方</Name></Area></Hypocenter>
</Earthquake><Intensity><Observation><Pref><Code>17</Code><MaxInt>7</MaxInt><Area>{cities}</Area></Pref></Observation>
</Intensity></Body></Report>"""
_DAMAGE = {
    SUZU: {"dead": 2, "missing": 1, "injured": 14, "destroyed": 38, "half_destroyed": 61},
    WAJIMA: {"dead": 0, "missing": 0, "injured": 9, "destroyed": 21, "half_destroyed": 47},
}


async def add_earthquake(demo: DemoClient) -> None:
    """能登町 is known to have noticed it hours ago, and has not reported."""
    at = (now() - timedelta(hours=4)).isoformat("T", "seconds")
    cities = "".join(
        f"<City><Name>市町村</Name><Code>{code}00</Code><MaxInt>{felt}</MaxInt></City>"
        for code, felt in _INTENSITIES.items()
    )
    taken = await demo.call("POST", "/telegrams", FDMA, content=_TELEGRAM.format(at=at, cities=cities))
    await demo.call("PUT", f"/telegrams/events/{taken.json()['event']}", FDMA, json={"incident": INCIDENT})
    for body in (FDMA, ISHIKAWA, SUZU, WAJIMA):
        for notice in (await demo.call("GET", "/notices", body)).json()["items"]:
            await demo.call("POST", f"/notices/{notice['id']}/replies", body, json={})
    await demo.put("/damage/response", ISHIKAWA, {"body": _NOTO_TOWN, "noticed_at": at})
    await _report_damage(demo, SUZU)
    await demo.post("/summaries", ISHIKAWA, {"number": 1})


async def _report_damage(demo: DemoClient, body: str) -> None:
    id = str(derived_id(INCIDENT, "damage", body))
    await demo.post("/damage/reports", body, {"id": id, "form": "overview", "figures": _DAMAGE[body]})


async def add_second_sheet(demo: DemoClient) -> None:
    await _report_damage(demo, WAJIMA)
    await demo.post("/summaries", ISHIKAWA, {"number": 2})
