"""A simulator that builds doors into a floor plan, and takes out each door that gives the vault away.

    veilwatch serve
    python3 examples/python/simulator.py ws://127.0.0.1:7878

It needs msgpack and websockets (on Debian, python3-msgpack and python3-websockets), and follows
docs/protocol.md. A token, if the server needs one, comes from VEILWATCH_TOKEN.
"""

import asyncio
import itertools
import os
import sys
import uuid

import msgpack
import websockets

MODEL = "python-floor"

# An event is the sensor that a door trips. The attacker must never be sure that someone is in the vault.
FLOOR = {
    "transitions": [["hall", "east", "vault"], ["hall", "east", "office"], ["office", "west", "hall"]],
    "initial": ["hall"],
    "properties": [{"name": "vault", "kind": "current-state", "secret": ["vault"]}],
}

DOORS = [
    ("vault", "west", "hall"),
    ("hall", "north", "vault"),
    ("hall", "north", "archive"),
    ("hall", "north", "vault"),
    ("archive", "south", "vault"),
]


class Refused(Exception):
    pass


class Veilwatch:
    """One request at a time. After a lost connection it subscribes again and repeats the request."""

    def __init__(self, url, token):
        self.url = url
        self.subprotocols = ["veilwatch"] + ([f"veilwatch.token.{token.encode().hex()}"] if token else [])
        self.socket = None
        self.ids = itertools.count(1)
        self.verdict = None

    async def change(self, kind, **fields):
        """Makes a change exactly once, and returns the verdict that follows it."""
        request = {"type": kind, "model": MODEL, "key": uuid.uuid4().hex, **fields}
        for attempt in range(8):
            try:
                if self.socket is None:
                    await self.connect()
                revision = (await self.ask(request))["revision"]
                while self.verdict is None or self.verdict["revision"] < revision:
                    await self.receive()
                return self.verdict
            except (OSError, websockets.ConnectionClosed, websockets.InvalidMessage) as error:
                closing = getattr(error, "rcvd", None)
                if closing and closing.code in (4401, 4403):
                    raise Refused(closing.reason) from error
                self.socket = None
                await asyncio.sleep(0.05 * 2**attempt)
        raise Refused(f"cannot reach {self.url}")

    async def connect(self):
        self.socket = await websockets.connect(self.url, subprotocols=self.subprotocols, max_size=None)
        self.verdict = None
        await self.ask({"type": "hello", "versions": [1]})
        await self.ask({"type": "subscribe", "model": MODEL, "wait": True})

    async def ask(self, request):
        request_id = next(self.ids)
        await self.socket.send(msgpack.packb({**request, "id": request_id}))
        while True:
            frame = await self.receive()
            if frame.get("id") == request_id:
                return frame

    async def receive(self):
        frame = msgpack.unpackb(await self.socket.recv())
        if frame["type"] == "error":
            raise Refused(f"{frame['code']}: {frame['message']}")
        if frame["type"] == "verdict" and frame["status"] != "checking":
            self.verdict = frame
        return frame


async def simulate(url):
    server = Veilwatch(url, os.environ.get("VEILWATCH_TOKEN"))
    verdict = await server.change("edit", edits=[{"op": "load", "model": FLOOR}])
    print(f"the floor is {verdict['status']}")
    for source, sensor, target in DOORS:
        door = {"op": "addTransition", "from": source, "event": sensor, "to": target}
        verdict = await server.change("edit", edits=[door])
        if verdict["status"] == "opaque":
            print(f"{source} -> {target}: kept")
            continue
        seen = " ".join(verdict["witness"]["observation"]) if "witness" in verdict else "?"
        print(f"{source} -> {target}: {verdict['status']} after '{seen}', taken out")
        verdict = await server.change("undo")
    print(f"revision {verdict['revision']} is {verdict['status']}")
    await server.socket.close()


if __name__ == "__main__":
    try:
        asyncio.run(simulate(sys.argv[1] if len(sys.argv) > 1 else "ws://127.0.0.1:7878"))
    except Refused as refusal:
        sys.exit(str(refusal))
