"""The languages of the public pages. Their texts are in `words/`, one file each."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from fastapi import Request

from shared.web.pages import View


class Tongue(NamedTuple):
    code: str
    tag: str
    name: str


TONGUES = [
    Tongue("ja", "ja", "日本語"),
    Tongue("easy", "ja", "やさしい にほんご"),
    Tongue("en", "en", "English"),
    Tongue("zh", "zh-Hans", "中文"),
    Tongue("ko", "ko", "한국어"),
    Tongue("vi", "vi", "Tiếng Việt"),
]


@cache
def words_of(code: str) -> dict[str, str]:
    return tomllib.loads((files("shared.web") / f"words/{code}.toml").read_text(encoding="utf-8"))


def _chosen(request: Request) -> Tongue:
    asked = request.query_params.get("lang") or request.headers.get("accept-language", "").strip().lower()[:2]
    return next((tongue for tongue in TONGUES if tongue.code == asked), TONGUES[0])


def public_view(template: str, request: Request, **context: Any) -> View:
    tongue = _chosen(request)
    return View(template, tongue=tongue, tongues=TONGUES, words=words_of(tongue.code), **context)
