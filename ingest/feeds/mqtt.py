"""Digitraffic, or any MQTT broker with its topics or with NMEA as the payload."""

import os
import uuid
from collections.abc import Generator
from typing import Any
from urllib.parse import parse_qs, urlsplit

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from ingest.feeds.feed import CONNECT_TIMEOUT_S, POLL_S, Chunk, Feed, FeedError

LOGIN_VARIABLES = ("MQTT_USERNAME", "MQTT_PASSWORD")
DEFAULT_PORTS = {"mqtt": 1883, "mqtts": 8883, "mqtt+ws": 80, "mqtt+wss": 443}

# With the status among them, the broker does not take the connection for idle.
_DIGITRAFFIC_TOPICS = "vessels-v2/#"


class MqttFeed(Feed):
    def __init__(self, label: str, url: str, logs_in: bool) -> None:
        user, password = (os.environ.get(name, "") if logs_in else "" for name in LOGIN_VARIABLES)
        super().__init__(label, [password])
        self._login = user or None, password or None
        # In a URL, MQTT's wildcards would begin a fragment or stand for a space.
        self._url = urlsplit(url.replace("#", "%23"))
        query = parse_qs(self._url.query.replace("+", "%2B"))
        self._topics = query.get("topic", [_DIGITRAFFIC_TOPICS])

    def chunks(self) -> Generator[Chunk, None, None]:
        lines: list[bytes] = []
        answers: list[Any] = []  # to the connection, then to each subscription
        client, url = self._client(), self._url
        client.on_connect = lambda _client, _data, _flags, reason, _: answers.append(reason)
        client.on_subscribe = lambda _client, _data, _id, reasons, _: answers.extend(reasons)
        client.on_message = lambda _client, _data, message: lines.append(_as_line(message))
        client.connect(url.hostname or "", url.port or DEFAULT_PORTS[url.scheme])
        try:
            client.subscribe([(topic, 0) for topic in self._topics])
            while True:
                status = client.loop(POLL_S)
                if refusal := next((each for each in answers if each.is_failure), None):
                    raise FeedError(f"the broker answered: {refusal}")
                if answers[1:]:
                    yield Chunk(b"".join(lines))
                    lines.clear()
                if status != mqtt.MQTT_ERR_SUCCESS:
                    raise FeedError(mqtt.error_string(status))
        finally:
            client.disconnect()

    def _client(self) -> mqtt.Client:
        scheme = self._url.scheme
        client = mqtt.Client(
            CallbackAPIVersion.VERSION2,
            f"steam-ais; {uuid.uuid4()}",
            transport="websockets" if "+ws" in scheme else "tcp",
        )
        client.connect_timeout = CONNECT_TIMEOUT_S
        client.ws_set_options(self._url.path or "/mqtt", {"Digitraffic-User": "steam-ais"})
        client.username_pw_set(*self._login)
        if scheme in ("mqtts", "mqtt+wss"):
            client.tls_set()
        return client


def _as_line(message: mqtt.MQTTMessage) -> bytes:
    """Digitraffic has the MMSI only in the topic, so that goes before the object."""
    payload = bytes(message.payload).strip()
    if not payload.startswith(b"{"):
        return payload + b"\n"
    return b"%b %b\n" % (message.topic.encode(), payload.replace(b"\n", b" "))
