"""Choosing the columns of a wave record, by their names and the user's arguments."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from coastrel.checks import suggestion
from coastrel.io.sheets.header import COMPLETE
from coastrel.io.sheets.notes import NoTableError, listed
from coastrel.io.sheets.times import stated_zone
from coastrel.io.sheets.units import key, split_unit
from coastrel.io.waves.agencies import agency_of, name_key
from coastrel.io.waves.names import HEIGHTS, MAYBE_PART, PARTS, ROLES, kinds_of, words

Choice = str | Literal[False] | None


@dataclass
class Wanted:
    """The columns that the user names; None leaves one to be found, and False leaves it out."""

    height: str | None = None
    period: Choice = None
    direction: Choice = None
    time: str | Sequence[str] | None = None

    def score(self, row: list[str]) -> int:
        if not (self.height or self.time or any(map(str.isalpha, "".join(row)))):
            return 0  # a row of data, of which the search for a header meets thousands
        kinds = set(kinds_of(row)) - {""}
        height = bool(_named(row, self.height) if self.height else kinds & set(HEIGHTS))
        height |= kinds >= {"variable", "value"}
        time = bool(kinds & {"stamp", "date", "time", "year"}) or (len(row) > 1 and not row[0])
        time = any(_named(row, name) for name in self._times(row)) or time
        return COMPLETE if height and time else max(len(kinds), height + time * bool(self.time))

    def choose(self, header: list[str]) -> dict[str, int]:
        """The positions of all the columns that may be read.

        The first choices are under hs, period and direction, and the others and the flags under
        their position. In a table in long form, hs is the column of all the values.
        """
        kinds = kinds_of(header)
        wide = _named(header, self.height) if self.height else _of(kinds, *HEIGHTS[:-1])
        if not wide and {"variable", "value"} <= set(kinds):
            own = agency_of(header).names
            variable = min(
                _of(kinds, "variable"),
                key=lambda i: (name_key(header[i]) not in own, name_key(header[i]) == "name"),
            )
            columns = {"hs": kinds.index("value"), "variable": variable}
            asides, others = ["unit"], []
        else:
            ranked = self.values(header, kinds)
            columns = {role: places[0] for role, places in ranked.items() if places}
            asides, others = [], [place for places in ranked.values() for place in places[1:]]
        columns |= self.time_columns(header, kinds)
        for name in [*asides, "station", "lon", "lat", "half", "zone"]:
            if name in kinds and kinds.index(name) not in columns.values():
                columns[name] = kinds.index(name)
        return columns | {str(place): place for place in [*others, *_of(kinds, "flag")]}

    def values(self, labels: list[str], kinds: list[str]) -> dict[str, list[int]]:
        """The positions of the heights, the periods and the directions, the best first.

        There is one of each kind, unless the agency is known to give one quantity twice.
        """
        names = list(agency_of(labels).names)
        own = {i: names.index(k) for i, k in enumerate(map(name_key, labels)) if k in names}
        ranked = {"hs": self._heights(labels, kinds, own)}
        company = set(words(labels[ranked["hs"][0]]).split())

        def remoteness(place: int) -> tuple[int, bool, int]:
            """Beside "Point 2: Hs" belongs "Point 2: Tp"."""
            shared = company & set(words(labels[place]).split()) - {"wave", "m", "sea", "surface"}
            return own.get(place, len(names)), _maybe_part(labels[place]), -len(shared)

        for role, choice in ("period", self.period), ("direction", self.direction):
            ranked[role] = [_place(labels, role, choice)] if choice else []
            for kind in ROLES[role] if choice in (None, "") else ():
                places = sorted(set(_of(kinds, kind)) - set(ranked["hs"]))
                places = sorted(places, key=remoteness)
                ranked[role] += [place for place in places if place in own] or places[:1]
        return ranked

    def _times(self, header: list[str]) -> list[str]:
        if isinstance(self.time, str) and not _named(header, self.time):
            return self.time.split(",")
        return [self.time] if isinstance(self.time, str) else list(self.time or ())

    def _heights(self, header: list[str], kinds: list[str], own: dict[int, int]) -> list[int]:
        if self.height:
            return [_place(header, "height", self.height)]
        if known := [place for place in _of(kinds, *HEIGHTS) if place in own]:
            _refuse_namesakes(header, known)
            return sorted(known, key=own.__getitem__)
        counted = _of(kinds, "h13")
        places = _of(kinds, "hs", "wave height") or counted or _of(kinds, "height")
        _refuse_namesakes(header, places)
        places = [place for place in places if not _maybe_part(header[place])] or places
        places = [place for place in places if "total" in words(header[place])] or places
        if len(places) > 1:
            raise ValueError(
                f"The significant height may be any of {listed(repr(header[i]) for i in places)}. "
                f"Choose one, as in height={header[places[0]]!r}."
            )
        if not places:
            others = listed(header[place] for place in _of(kinds, "other height"))
            aside = f" A maximum or mean height ({others}) is not one." if others else ""
            headless = any(label[:1].isdigit() for label in header)
            mend = "; if those are data, add a header such as time,hs." if headless else "."
            raise NoTableError(
                f"It has no column of significant wave height.{aside} Its columns are "
                f"{listed(filter(None, header))}. If one of them is, name it with height=" + mend
            )
        return places + counted if len(counted) == 1 and counted != places else places

    def time_columns(self, header: list[str], kinds: list[str]) -> dict[str, int]:
        """The position of each part of the time."""
        if self.time:
            places = [_place(header, "time", name) for name in self._times(header)]
            if len(places) > len(PARTS):
                raise ValueError(f"time is {self.time!r}, but it may name six columns at most.")
            return dict(zip(PARTS if len(places) > 2 else ("stamp", "clock"), places, strict=False))
        parts = {part: kinds.index(part) for part in PARTS if part in kinds}
        if len(months := _of(kinds, "month")) > 1 and "hour" in parts:  # MM and mm
            parts.setdefault("minute", months[-1])
        stamps, days, times = (
            _prefer_utc(header, _of(kinds, found)) for found in ("stamp", "date", "time")
        )
        for places in (stamps,) if stamps else (days, times):
            _refuse_namesakes(header, places)
            if len(places) > 1:
                raise ValueError(
                    f"The time may be any of {listed(repr(header[i]) for i in places)}. Choose "
                    f"one, as in time={header[places[0]]!r}, or a date and a time of day as a list."
                )
        clock = {part: parts[part] for part in PARTS[3:] if part in parts and "hour" in parts}
        clock = {"clock": times[0]} if len(times) == 1 else clock
        if stamps or days:
            return {"stamp": (stamps or days)[0]} | clock
        if set(parts) >= set(PARTS[:3]):
            return {part: parts[part] for part in PARTS[:3]} | clock
        if times:
            return {"stamp": times[0]} if "day" not in parts else {"stamp": parts["day"]} | clock
        if not header[0]:  # as pandas writes an index
            return {"stamp": 0}
        raise ValueError(
            f"It has no column of times. Its columns are {listed(header)}. Name it with time=, or "
            "list several: a date and a time of day, or year, month, day and hour."
        )


def _of(kinds: list[str], *wanted: str) -> list[int]:
    return [place for place, found in enumerate(kinds) if found in wanted]


def _maybe_part(label: str) -> bool:
    return bool(re.search(MAYBE_PART, words(split_unit(label)[0])))


def _prefer_utc(header: list[str], places: list[int]) -> list[int]:
    return [place for place in places if stated_zone(header[place]) in ("UTC", "GMT")] or places


def _named(header: list[str], name: str) -> list[int]:
    """The columns with that label: to the letter, or else loosely, or else without their unit."""
    name = str(name).strip()
    for form in (str, key, lambda label: key(split_unit(label)[0])):
        wanted = name if form is str else key(name)
        if places := [place for place, label in enumerate(header) if form(label) == wanted]:
            return places
    return []


def _refuse_namesakes(header: list[str], places: list[int]) -> None:
    """No argument can choose among columns of one name."""
    if places and (count := [header[i] for i in places].count(header[places[0]])) > 1:
        raise ValueError(
            f"It has {count} columns named {header[places[0]]!r}. Keep that name for the one to "
            "read, and rename the others. If the header has a second row, such as the mean and "
            "max that pandas writes, delete that row."
        )


def _place(header: list[str], argument: str, name: str) -> int:
    places = _named(header, name)[: 1 if agency_of(header).repeats else None]
    if not places:
        offer = suggestion(name, [label[:50] for label in header if label])
        raise ValueError(f"{argument} is {name!r}, but there is no such column. {offer}")
    _refuse_namesakes(header, places)
    if len(places) > 1:
        raise ValueError(
            f"{argument} is {name!r}, which fits {listed(repr(header[i]) for i in places)}. Give "
            "the whole label, or rename one of the columns."
        )
    return places[0]
