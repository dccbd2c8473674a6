"""Pairs suggested from the channels' labels."""

import re
from collections.abc import Mapping

from processing.channels.pairs import Pair, quote_label
from processing.channels.sites import matching_columns, neighbours, short_label, site_key
from processing.session import Session
from processing.stream import Kind, StreamInfo

Streams = Mapping[str, StreamInfo]

_PAPER_PAIRS = {
    Pair("F3-P3", "F3-P3", "(F1+F5)/2-(P1+P5)/2"): (("F3", "P3"), ("F1", "F5", "P1", "P5")),
    Pair("F4-P4", "F4-P4", "(F2+F6)/2-(P2+P6)/2"): (("F4", "P4"), ("F2", "F6", "P2", "P6")),
}
# As in "Cz dry", "Cz_gel" and "Cz wet2", the names that labs give to electrodes side by side.
_SYSTEM_SUFFIX = re.compile(r"[ _]+(dry|wet|gel)[ _]?\d?$")


def infos(session: Session) -> Streams:
    return {stream.name: stream.info for stream in session.streams}


def session_pairs(session: Session) -> tuple[Pair, ...]:
    """The pairs stored with a session, or else those that its labels suggest."""
    return session.pairs or suggest_pairs(infos(session))


def suggest_pairs(streams: Streams) -> tuple[Pair, ...]:
    """The auditory ERP paper's bipolar pairs where its sites are there, else electrode by electrode."""
    dry, wet = _sites(streams, Kind.DRY), _sites(streams, Kind.WET)
    paper = tuple(
        pair
        for pair, (dry_sites, wet_sites) in _PAPER_PAIRS.items()
        if _plainly_named(dry_sites, dry) and _plainly_named(wet_sites, wet)
    )
    return paper or matched_pairs(streams) or electrode_pairs(streams)


def matched_pairs(streams: Streams) -> tuple[Pair, ...]:
    """Each dry electrode that has wet ones at its site, or on opposite sides of it."""
    return tuple(pair for pair in electrode_pairs(streams) if pair.dry and pair.wet)


def electrode_pairs(streams: Streams) -> tuple[Pair, ...]:
    """A pair for every dry or unmarked electrode, with its wet partner if it has one."""
    wet = _sites(streams, Kind.WET)
    pairs = [
        Pair(_name(signal), signal, *_partners(site, wet))
        for site, signals in (_sites(streams, Kind.DRY) or _sites(streams, Kind.UNKNOWN)).items()
        for signal in signals
    ]
    return tuple(pairs) or wet_electrodes(streams)


def wet_electrodes(streams: Streams) -> tuple[Pair, ...]:
    """A one-sided pair for every wet electrode."""
    return tuple(Pair(_name(x), wet=x) for signals in _sites(streams, Kind.WET).values() for x in signals)


def _plainly_named(wanted: tuple[str, ...], sites: dict[str, list[str]]) -> bool:
    return all([x.capitalize() for x in sites.get(site, [])] == [site] for site in wanted)


def _partners(site: str, wet: dict[str, list[str]]) -> list[str]:
    if site in wet:
        return wet[site][:2]
    around = [
        wet[_site(label)][0]
        for opposites in neighbours(site)
        if len(opposites) == 2 and all(_site(label) in wet for label in opposites)
        for label in opposites
    ]
    return [f"({'+'.join(around)})/{len(around)}"] if around else []


def _sites(streams: Streams, kind: Kind) -> dict[str, list[str]]:
    """For each site, the shortest signals that name its electrodes of one kind."""
    places = [(name, c.label) for name, info in streams.items() for c in info.channels if c.kind is kind]
    labels = [label for _, label in places]
    sites: dict[str, list[str]] = {}
    for index, (stream, label) in enumerate(places):
        unique = (x for x in (short_label(label), label) if matching_columns(x, labels) == [index])
        typed = next(unique, f"{stream}:{label}")
        if typed and not set(typed) & set("[]"):
            sites.setdefault(_site(label), []).append(quote_label(typed))
    return sites


def _site(label: str) -> str:
    return site_key(_SYSTEM_SUFFIX.sub("", site_key(label))).capitalize()


def _name(signal: str) -> str:
    return signal.strip("[]")
