"""A class on one laptop: 30 visitors at once, then 200 visits that come and go. All on loopback.

Thirty browsers would not fit beside the server, so each visitor speaks Bokeh's protocol itself.
"""

import asyncio
import itertools
import json
import random
import re
import statistics
import time

import psutil
from measuring import report
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from driving import served  # isort: skip

VISITORS, SECONDS, VISITS, PATIENCE = 30, 40, 200, 60
_STATUS = re.compile(r'"id":\s*"(\w+)"\},\s*"attr":\s*"status",\s*"new":\s*"(\w+)"')
_SLIDERS = {"arrival": (0.05, 0.25), "service1": (0.3, 0.7), "service2": (0.3, 0.7), "level": (60, 140)}


def _models(tree):
    if isinstance(tree, dict):
        if tree.get("type") == "object" and "id" in tree:
            yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _models(branch)


class Visitor:
    """A page without a browser. It has an answer when no card is busy any more."""

    def __init__(self, seed):
        self.rng, self.numbers = random.Random(seed), itertools.count(1)
        self.busy, self.answered, self.failures, self.frames = set(), asyncio.Event(), 0, 0

    async def arrive(self, url):
        page = (await AsyncHTTPClient().fetch(url, request_timeout=PATIENCE)).body.decode()
        token = re.search(r'"token":"([^"]+)"', page)[1]
        self.socket = await websocket_connect(f"ws{url[4:]}ws", subprotocols=["bokeh", token])
        assert "ACK" in await self.socket.read_message()
        await self.send("PULL-DOC-REQ", {})
        while not (isinstance(text := await self.socket.read_message(), str) and '"roots"' in text):
            assert text is not None
        self.forms = {}
        for model in _models(json.loads(text)):
            attributes = model.get("attributes", {})
            if attributes.get("class_name") == "Form":
                fields = json.dumps(attributes["data"]["attributes"].get("fields"))
                self.forms |= {name: model["id"] for name in _SLIDERS if f'["name", "{name}"]' in fields}
            elif attributes.get("class_name") == "Card":
                self.busy.add(attributes["data"]["id"])
        self.listener = asyncio.create_task(self.listen())
        await self.event("document_ready")
        await asyncio.wait_for(self.answered.wait(), PATIENCE)

    async def send(self, kind, content):
        for part in ({"msgid": str(next(self.numbers)), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def event(self, name, *entries):
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        await self.send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]}
        )

    async def listen(self):
        while (text := await self.socket.read_message()) is not None:
            if isinstance(text, str):
                self.frames += "data-replications" in text
                self.failures += '"ERROR"' in text
                for card, status in (changes := _STATUS.findall(text)):
                    (self.busy.add if status == "busy" else self.busy.discard)(card)
                    self.failures += status == "failed"
                if changes and not self.busy:
                    self.answered.set()

    async def move(self):
        """Seconds from moving a slider until every view has new numbers."""
        name = self.rng.choice(list(_SLIDERS))
        value = self.rng.uniform(*_SLIDERS[name])
        if name == "level":
            value = self.level = next(
                n for n in itertools.count(round(value)) if n != getattr(self, "level", 100)
            )
        message = [["name", name], ["text", str(value)], ["count", next(self.numbers)]]
        self.answered.clear()
        began = time.perf_counter()
        await self.event(
            "data_event", ["model", {"id": self.forms[name]}], ["data", {"type": "map", "entries": message}]
        )
        await asyncio.wait_for(self.answered.wait(), PATIENCE)
        return time.perf_counter() - began

    def leave(self):
        self.socket.close()
        self.listener.cancel()


async def lecture(url):
    visitors = [Visitor(seed) for seed in range(VISITORS)]
    began = time.perf_counter()
    await asyncio.gather(*(visitor.arrive(url) for visitor in visitors))
    report(
        f"until all {VISITORS}, arriving at once, have their first screen", time.perf_counter() - began, "s"
    )
    end, times = time.perf_counter() + SECONDS, []

    async def explore(visitor):
        due = time.perf_counter() + visitor.rng.uniform(0, 4)
        while due < end:
            await asyncio.sleep(due - time.perf_counter())
            due = time.perf_counter() + visitor.rng.uniform(2, 5)
            times.append(await visitor.move())

    await asyncio.gather(*map(explore, visitors))
    for visitor in visitors:
        visitor.leave()
    report(f"response to a slider, median of {len(times)}", statistics.median(times), "s", most=1)
    report("response to a slider, 95th percentile", statistics.quantiles(times, n=20)[-1], "s")
    report("race frames for each move", sum(visitor.frames for visitor in visitors) / len(times))
    return sum(visitor.failures for visitor in visitors)


async def come_and_go(url, seeds):
    async def visit(seed):
        visitor = Visitor(seed)
        await visitor.arrive(url)
        await visitor.move()
        visitor.leave()

    for first in range(0, len(seeds), 5):
        await asyncio.gather(*map(visit, seeds[first : first + 5]))
    # The server gives a closed tab some time to come back.
    await asyncio.sleep(30)


async def main():
    AsyncHTTPClient.configure(None, max_clients=VISITORS)
    with served() as server:
        await (first := Visitor(-1)).arrive(server.url)
        first.leave()
        failures = await lecture(server.url)
        report("errors", failures + server.log().count("Traceback"), most=0)
    with served() as server:
        process = psutil.Process(server.process.pid)
        await come_and_go(server.url, range(20))
        early = process.memory_info().rss
        await come_and_go(server.url, range(20, VISITS))
        report("memory after 20 visits", early / 2**20, "MiB")
        report(f"memory after {VISITS} visits over that", process.memory_info().rss / early, "×", most=1.25)
        report("processor use afterwards", process.cpu_percent(3), "%", most=2)
        report("errors", server.log().count("Traceback"), most=0)


if __name__ == "__main__":
    asyncio.run(main())
