"""A field that is added to the definition, and to nothing else."""

import pytest

from anpi.layout import SERVICES
from tests.changed_source import environment_with
from tests.installation import Installation, eventually
from tests.nation import CHIYODA, EVERYBODY, FDMA, HANAKO, TARO, Nation, ok, refused
from tests.stored import tables_with

LAST_LINES = "\n\nFIELDS: dict"
ADDED = """
    pet: Annotated[str | None, Field("ペット情報", "Pet", limit=20, searched_as="text")] = None
    diet: Annotated[str | None, Field("食事制限", "Diet", limit=20,
        choices={"halal": Term("ハラール", "Halal")})] = None
"""


def with_the_fields(folder):
    return environment_with(folder, "shared/records/entry.py", LAST_LINES, ADDED + LAST_LINES)


@pytest.mark.full
def test_it_is_validated_stored_exported_and_erased_and_stays_in_the_areas(tmp_path):
    with Installation(tmp_path, env=with_the_fields(tmp_path / "source")) as installation:
        nation = Nation.open(installation)
        assert "pet" in ok(installation.http.get("/openapi.json"))["components"]["schemas"]["Form"]["properties"]
        errors = refused(nation.post("/entries", TARO | {"pet": "犬" * 21, "diet": "anything"}), 422)["errors"]
        assert [error["field"] for error in errors] == ["pet", "diet"]

        nation.enter(TARO, pet="zq柴犬", diet="ハラール", consent=EVERYBODY)
        nation.enter(HANAKO)
        nation.publish_all()
        assert [(each.get("pet"), each.get("diet")) for each in nation.area(FDMA)] == [
            ("zq柴犬", "halal"),
            (None, None),
        ]
        assert nation.names_found("partial", org=FDMA, role="organiser", scope="own", pet="柴") == [TARO["name"]]

        for layout in ("full", "form3"):
            exported = nation.call("GET", f"/area/export?format=csv&layout={layout}").content
            ok((other := Nation.open(installation)).upload(exported))
            assert [(each.get("pet"), each.get("diet")) for each in other.area()] == [("zq柴犬", "halal"), (None, None)]

        assert nation.names_found("partial", pet="柴") == []
        told = [nation.search(name=TARO["name"]), nation.inquire("cohabiting_relative")["answer"]]
        told.append(nation.post("/search/export", {"name": TARO["name"], "format": "csv"}, org=CHIYODA).text)
        assert [(TARO["name"] in repr(each).replace("\\u3000", "　"), "柴犬" in repr(each)) for each in told] == [
            (True, False)
        ] * 3

        def services_that_hold_it():
            return {service for service in SERVICES if tables_with("zq柴犬", installation, service, nation.id)}

        assert services_that_hold_it() == {"intake", "consolidation", "reporting"}
        ok(nation.post("/closure", org=FDMA, role="admin"))
        ok(nation.post("/erasure", {"confirm": nation.id}, org=FDMA, role="admin"))
        eventually(lambda: not services_that_hold_it())
