"""What each vessel has said about itself, in bounded room and with no message counted twice."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ingest.journal import HeardStatic
from ingest.statics import Claim, StaticData
from kernels.distinct import NEVER_MS
from kernels.records import NO_TIME

_MOST_CLAIMS = 32  # of one vessel. It adds one with each new draught


class Said(NamedTuple):
    static: StaticData
    votes: int = 0
    first_ms: int = NEVER_MS
    last_ms: int = NO_TIME - 1


# The tuples are never changed, so a copy of the mapping alone is a snapshot.
SaidByVessel = dict[int, tuple[Said, ...]]


def count_votes(said: SaidByVessel, heard: HeardStatic) -> bool:
    """Only a later message is another vote. Returns whether the vessel says something new."""
    own = said.get(heard.mmsi, ())
    others = [each for each in own if each.static != heard.static]
    same = next((each for each in own if each.static == heard.static), Said(heard.static))
    if len(others) >= _MOST_CLAIMS:
        others.remove(min(others, key=lambda each: (each.votes, each.last_ms)))
    times_ms = set(heard.times_ms)
    votes = same.votes + sum(time_ms > same.last_ms for time_ms in times_ms)
    first_ms, last_ms = min({same.first_ms, *times_ms} - {NO_TIME}), max(same.last_ms, *times_ms)
    said[heard.mmsi] = (*others, Said(heard.static, votes, first_ms, last_ms))
    return not same.votes


def claims_of(said: Mapping[int, tuple[Said, ...]], mmsis: Iterable[int]) -> dict[int, list[Claim]]:
    return {
        mmsi: [Claim(each.static, each.votes, each.first_ms) for each in said[mmsi]]
        for mmsi in mmsis
        if mmsi in said
    }
