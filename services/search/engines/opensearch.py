"""The OpenSearch index: a copy of `people` that can be lost whole."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple
from uuid import uuid4

import msgspec
from opensearchpy import AsyncOpenSearch, NotFoundError

from services.search.engines.documents import INDEX
from shared.runtime.tls_trust import check_urls

_SEARCH_WAIT = 2
_BULK_BYTES = 500_000  # aiohttp warns that a body of 1 MiB would hold up the event loop.


class NotIndexed(Exception):
    """OpenSearch took a bulk request and failed some of its items."""


class Document(NamedTuple):
    id: str
    version: int
    content: Mapping[str, Any]


def _handle(index: str) -> str:
    """An alias that dies with its index. A write to the index's own name would quietly create a new, empty one."""
    return f"{index}-handle"


class OpenSearch:
    def __init__(self, urls: str, alias: str) -> None:
        self._alias = alias
        nodes, tls = check_urls("ANPI_OPENSEARCH_URL", urls, "https")
        self._client = AsyncOpenSearch(nodes, ssl_context=tls, timeout=30, max_retries=len(nodes) - 1, maxsize=50)

    async def close(self) -> None:
        await self._client.close()

    async def current(self) -> str | None:
        """The index that the alias names."""
        try:
            return str(min(await self._client.indices.get_alias(name=self._alias, request_timeout=_SEARCH_WAIT)))
        except NotFoundError:
            return None

    async def create(self) -> str:
        index = f"{self._alias}-{uuid4().hex[:12]}"
        await self._client.indices.create(index=index, body={**INDEX, "aliases": {_handle(index): {}}})
        return index

    async def switch_to(self, index: str) -> None:
        old = await self.current()
        actions = [{"remove": {"index": old, "alias": self._alias}}] if old else []
        await self._client.indices.update_aliases(
            body={"actions": [*actions, {"add": {"index": index, "alias": self._alias}}]}
        )

    async def delete_all_but(self, kept: str) -> None:
        for index in await self._client.indices.get_alias(index=f"{self._alias}-*"):
            if index != kept and re.fullmatch(rf"{self._alias}-[0-9a-f]{{12}}", index):
                await self._client.indices.delete(index=index, ignore_unavailable=True)

    async def write(self, index: str, documents: Collection[Document], refresh: bool = False) -> None:
        """A document never replaces a later version of itself, so a write that was delayed does no harm."""
        body = bytearray()
        for id, version, content in documents:
            if len(body) > _BULK_BYTES:
                await self._bulk(index, body, refresh=False)
                body.clear()
            action = {"index": {"_id": id, "version": version, "version_type": "external_gte"}}
            body += msgspec.json.Encoder().encode_lines([action, content])
        await self._bulk(index, body, refresh)

    async def _bulk(self, index: str, body: bytearray, refresh: bool) -> None:
        answer = await self._client.bulk(
            index=_handle(index),
            body=body.decode(),
            require_alias=True,
            refresh=refresh,
            filter_path="items.*.error.type",
        )
        if any(
            item["index"]["error"]["type"] != "version_conflict_engine_exception" for item in answer.get("items", ())
        ):
            raise NotIndexed

    async def versions(self, index: str, ids: Collection[str]) -> dict[str, int]:
        """0 for a document that is not there."""
        if not ids:
            return {}
        answer = await self._client.mget(index=_handle(index), body={"ids": list(ids)}, request_timeout=_SEARCH_WAIT)
        if any("error" in each for each in answer["docs"]):
            raise NotIndexed
        return {each["_id"]: each.get("_version", 0) for each in answer["docs"]}

    async def search(self, index: str, request: Mapping[str, Any]) -> tuple[int, list[int]]:
        """The total, and a page of sequence numbers."""
        answer = await self._client.search(
            index=_handle(index),
            body=request,
            allow_partial_search_results=False,
            filter_path="hits.total.value,hits.hits.sort",
            request_timeout=_SEARCH_WAIT,
        )
        return answer["hits"]["total"]["value"], [hit["sort"][0] for hit in answer["hits"].get("hits", ())]
