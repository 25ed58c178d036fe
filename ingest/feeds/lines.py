"""Decoding a stream of lines piece by piece, with the readers of files."""

import re
from collections.abc import Callable

import numpy as np

from ingest.json_layouts import keys_in
from ingest.nmea import scan_block
from ingest.reading import Batch, Settings
from ingest.text import Block
from kernels.nmea_scanner import LEAD_IN_BYTES
from kernels.records import REPORT
from kernels.text import PADDING_BYTES

_JSON_LINE = re.compile(rb"^[^{\n]*\{.*\n", re.MULTILINE)  # no NMEA sentence has a brace
_SAMPLE_BYTES = 1 << 14
_MOST_KEYS = 1000


def _block(lead_in: bytes, text: bytes) -> Block:
    content = bytearray().join([lead_in, text, bytes(PADDING_BYTES)])
    return Block(np.frombuffer(content, np.uint8), len(lead_in), len(lead_in) + len(text))


class LineDecoder:
    """For one sender. Each line may be NMEA or JSON."""

    def __init__(self, settings: Settings, json_keys: bytes = b"") -> None:
        self._settings, self._lead_in = settings, b""
        self._keys = dict.fromkeys(keys_in(json_keys))
        self._read_json: Callable[[Block], Batch] | None = None

    def decode(self, text: bytes) -> list[Batch]:
        """The text is whole lines, and goes on from the last call's."""
        if b"{" not in text:
            return [self._decode_nmea(text)]
        records = b"".join(_JSON_LINE.findall(text))
        others = _JSON_LINE.sub(b"", text) if len(records) < len(text) else b""
        return [self._decode_json(records), *([self._decode_nmea(others)] if others else [])]

    def _decode_nmea(self, text: bytes) -> Batch:
        batch = scan_block(_block(self._lead_in, text))
        self._lead_in = (self._lead_in + text[-LEAD_IN_BYTES:])[-LEAD_IN_BYTES:]
        return batch

    def _decode_json(self, text: bytes) -> Batch:
        from ingest.json_tables import block_reader

        sample = text[:_SAMPLE_BYTES] if self._read_json else text
        new = [key for key in keys_in(sample) if key not in self._keys]
        if new and len(self._keys) < _MOST_KEYS:
            self._keys |= dict.fromkeys(new)
            head = "".join(f'"{key}":[' for key in self._keys).encode()
            self._read_json = block_reader(head, self._settings) or self._read_json
        if self._read_json is None:
            return Batch(np.zeros(0, REPORT), dict.fromkeys(("read", "not_ais"), text.count(b"\n")))
        return self._read_json(_block(b"", text))
