"""The MQTT link: a client that keeps itself connected to one broker."""

from collections.abc import Callable, Mapping
from typing import Protocol

from runtime_lib.byte_text import to_text
from runtime_lib.io.peers import LATENCY, Peers, payload
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.scenario_shapes import MQTT
from runtime_lib.kernel.scheduler import Action, Event


class MqttListener(Protocol):
    def connection_changed(self, connected: bool) -> None: ...

    def message_arrived(self, topic: str, data: bytes) -> None: ...

    def read_file(self, path: str) -> bytes:
        """A certificate or key that the settings name. Raises OSError."""


class MqttLink(Protocol):
    def connect(
        self, client_id: str, host: str, settings: Mapping[str, str], listener: MqttListener
    ) -> None:
        """Connect in the background, and again after every loss, until `disconnect`."""

    def subscribe(self, topic_filter: str, qos: int) -> None:
        """Allowed before `connect`. Holds until `disconnect`."""

    def publish(self, topic: str, data: bytes, qos: int, retain: bool) -> None: ...

    def disconnect(self) -> None: ...


def topic_matches(topic_filter: str, topic: str) -> bool:
    """Match as in section 4.7 of MQTT 3.1.1."""
    wanted, levels = topic_filter.split("/"), topic.split("/")
    if topic.startswith("$") and wanted[0] in ("#", "+"):
        return False
    if wanted[-1] == "#":
        wanted.pop()
        levels = levels[: len(wanted)]
    return len(wanted) == len(levels) and all(
        part in ("+", level) for part, level in zip(wanted, levels, strict=True)
    )


class EmulatedMqtt:
    """A client with its broker, which keeps retained messages and serves subscriptions."""

    def __init__(self, peers: Peers) -> None:
        self._peers = peers
        self._kernel = peers.kernel
        self._listener: MqttListener | None = None
        self._link = ""
        self._identity: dict[str, str] = {}
        self._connected = False
        self._attempt: Event | None = None
        self._filters: set[str] = set()
        self._retained: dict[str, bytes] = {}
        peers.watchers.append(self._follow_link)

    def connect(
        self, client_id: str, host: str, settings: Mapping[str, str], listener: MqttListener
    ) -> None:
        self._listener, self._link = listener, f"mqtt:{host}"
        self._identity = {"client": client_id, "host": host, "port": settings.get("port", "1883")}
        self._follow_link()

    def subscribe(self, topic_filter: str, qos: int) -> None:
        self._kernel.trace.record("mqtt-subscribe", topic=topic_filter, qos=qos)
        self._filters.add(topic_filter)
        if self._connected:
            self._send_retained(lambda topic: topic_matches(topic_filter, topic))

    def publish(self, topic: str, data: bytes, qos: int, retain: bool) -> None:
        self._peers.record_sent("mqtt", topic=topic, payload=to_text(data), qos=qos, retain=retain)
        self._keep(topic, data, retain)
        if self._subscribed(topic):
            self._kernel.scheduler.after(LATENCY, lambda: self._deliver(topic, data))

    def disconnect(self) -> None:
        self._listener = None
        self._filters.clear()
        self._follow_link()

    def publish_step(self, entry: Field) -> Action:
        given = MQTT.keys(entry)
        topic, data = given["topic"].text(), payload(given, "payload")
        retain = "retain" in given and given["retain"].flag()

        def publish() -> None:
            self._keep(topic, data, retain)
            if not self._deliver(topic, data) and not retain:
                self._kernel.warn(f"{entry.place}: the program is not subscribed to {topic}")

        return publish

    def _follow_link(self) -> None:
        if self._attempt:
            self._attempt.cancel()
        if self._listener is None or not self._peers.is_up(self._link):
            self._set_connected(False)
        elif not self._connected:
            self._attempt = self._kernel.scheduler.after(LATENCY, lambda: self._set_connected(True))

    def _set_connected(self, connected: bool) -> None:
        if connected == self._connected:
            return
        self._connected = connected
        self._kernel.trace.record("mqtt-connection", **self._identity, connected=connected)
        if self._listener:
            self._listener.connection_changed(connected)
        if connected:
            self._send_retained(self._subscribed)

    def _subscribed(self, topic: str) -> bool:
        return any(topic_matches(topic_filter, topic) for topic_filter in self._filters)

    def _keep(self, topic: str, data: bytes, retain: bool) -> None:
        if retain and data:
            self._retained[topic] = data
        elif retain:
            self._retained.pop(topic, None)

    def _send_retained(self, wanted: Callable[[str], bool]) -> None:
        for topic, data in self._retained.items():
            if wanted(topic):
                self._deliver(topic, data)

    def _deliver(self, topic: str, data: bytes) -> bool:
        if not (self._listener and self._connected and self._subscribed(topic)):
            return False
        self._kernel.trace.record("receive", link="mqtt", topic=topic, data=to_text(data))
        self._listener.message_arrived(topic, data)
        return True
