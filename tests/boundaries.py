"""Invented boundaries, in the layout of 国土数値情報's N03."""

import json


def square(east, north, side=0.1):
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, 0)]
    return [[round(east + x, 6), round(north + y, 6)] for x, y in corners]


def feature(code, *rings, **names):
    geometry = {"type": "MultiPolygon", "coordinates": [[ring] for ring in rings]}
    return {"type": "Feature", "properties": {"N03_007": code, **names}, "geometry": geometry}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False).encode()


NOTO_IN_SQUARES = geojson(
    feature("17204", square(136.75, 37.25, 0.2)),
    feature("17205", square(137.15, 37.35, 0.2)),
    feature("17463", square(136.95, 37.25, 0.2)),
    feature("16201", square(137.1, 36.5)),
)


def load_boundaries(installation, org, content=NOTO_IN_SQUARES):
    return installation.call("POST", "/boundaries", org, "admin", files={"file": ("x", content)})
