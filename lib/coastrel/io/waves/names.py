"""What a column of a wave record holds, by the names that agencies and people give it."""

import re
import unicodedata
from functools import lru_cache

from coastrel.io.sheets.cells import Block
from coastrel.io.sheets.units import is_unit, key, split_unit

# The first pattern that a label matches gives its kind. Labels are lower-case words, as `_words`
# makes them.
_ASIDE = (
    r"\b(qc|q|flags?|quality|status|std|sd|stdev|err|error|bias|spread|spr|uncertainty|count)\b"
    r"|품질|플래그"
)
_PART = r"\b(swell\d?|wind|windsea|ww|sw\d|current|tide|tidal)\b|너울|풍랑|\b(hs|hm0|tp) sea\b"
_TOTAL = r"\b(combined|total)\b|wind (waves? )?and swell"
_NOT_HS = r"\b(max|maximum|min|minimum|mean|avg|average|rms|highest|1 10)\b|최대|평균|最大|平均"
_KINDS = {
    "zone": r"^(tz (cd|code|name|id|offset)|time ?zone( (cd|code|name|id))?|utc offset|zeitzone)$",
    "hs": r"\b(h ?s|h ?m ?[0o]|h ?sig|hsign|h ?1 ?3|swh|vhm0|vavh|vghs|wvht|wavehs|htsgw\w*)\b"
    r"|\bsig(n|nif|nificant)? ?(wave ?)?(height|ht|hgt)|\b(height|ht) sig|유의 ?파고|有義波高"
    r"|有效波高|hauteur significative|altura significa|signifikante wellenh|^wh sig$",
    "wave height": r"\bwave ?(height|ht|hgt)s?\b|파고|波高",
    "height": r"^(h|height)$",
    "direction": r"^(mwd|vmdr|mdir|wavedm|dm)$|\b(wave|mean) ?(from )?dir|파향|波向",
    "peak direction": r"^(dp|wavedp|vped|pdir|pwd|dirp|dir tp)$|\bpeak dir",
    "some direction": r"^(dir|direction)$",
    "peak": r"^(t ?p|tpeak|dpd|vtpk|pp1d|wavetp|pwp|perpw)$|\b(peak|dominant)\b.*period|첨두"
    r"|period.*\b(peak|maximum)\b|\btp\b|(peak|spitzen)period",
    "significant": r"^(ts|t ?1 3|t13|tsig)$|\bsig\w* (wave )?period|유의 ?파?주기",
    "mean": r"^(t ?[zme]|t ?m? ?0[12]|tm ?10|apd|mwp|mp[12]|vtm\d\d|vtza|wavet[az]|tav)$"
    r"|\b(mean|average|zero|energy|mittlere)\b.*period|평균 ?파?주기|\b(tz|tm0[12])\b",
    "unspecified": r"^(wave ?|wellen)?p[eé]riode?$|^파?주기$|周期",
    "station": r"^(station|stn|buoy|site|platform)( ?(id|no|number|name|code))?$"
    r"|^(지점|관측소)명?$",
    "year": r"^(yy|yyyy|yr|year|년|연|연도|년도|年)$",
    "month": r"^(mm|mo|mon|month|월|月)$",
    "day": r"^(dd|dy|day|일|日)$",
    "hour": r"^(hh|hr|hour|시|時)$",
    "minute": r"^(mn|mi|min|minute|분|分)$",
    "second": r"^(ss|sec|second)$",
    "half": r"^am ?pm$",
    "stamp": r"date ?time|time ?stamp|일시|日時|^tm kst$|^dt$",
    "date": r"\b(date|datum|fecha|data|(yy)?yymmdd\w*)\b|날짜|일자|年月日",
    "time": r"\b(time|zeit|uhrzeit|heure|hora|hhmm|epoch)\b(?! ?zone)|시각|시간|時刻|^(utc|gmt)$",
}
PERIODS = ("peak", "significant", "mean", "unspecified")
HEIGHTS = ("hs", "wave height", "height")
DIRECTIONS = ("direction", "peak direction", "some direction")
# Beside these, SwH is NDBC's swell and tp is ERA5's rainfall.
_FALSE_FRIENDS = {"swh": {"wvht"}, "tp": {"mwp", "pp1d", "u10", "t2m"}}
PARTS = ("year", "month", "day", "hour", "minute", "second")


@lru_cache(maxsize=4096)
def kind(label: str) -> str:
    """What a column holds: a key of _KINDS, "other height", "direction to", or else ""."""
    if len(label) > 1000:
        return ""
    name, unit = split_unit(label)
    # What stands in brackets may qualify the name, as in "wave height (max)".
    bare = _words(name)
    whole = bare if is_unit(unit) and unit.lower() != "min" else _words(label)
    if re.search(_ASIDE, whole) or (re.search(_PART, whole) and not re.search(_TOTAL, whole)):
        return ""
    for found, pattern in _KINDS.items():
        if any(re.search(pattern, words) for words in (bare, whole, _without_zone(bare))):
            if found in HEIGHTS and re.search(_NOT_HS, whole.replace("highest one third", "")):
                return "other height"
            if found in DIRECTIONS and re.search(r"\bto(wards?)?\b(?! (\w+ )?north)", whole):
                return "direction to"
            return found
    if name == "T" and unit in ("s", "sec"):  # without its unit it may be a temperature
        return "unspecified"
    if re.search(r"^(h ?(max|mean|avg|av|rms|10|1 10)|wh (max|ave)|vzmx|vcmx|vhza)$", bare):
        return "other height"
    return ""


def from_ndbc(block: Block) -> bool:
    return block.labels["hs"].upper() == "WVHT" and "year" in block.labels


def _words(label: str) -> str:
    label = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", label))
    return re.sub(r"[\W_]+", " ", label.lower()).strip()


def _without_zone(words: str) -> str:
    return re.sub(r" (utc|gmt|kst|jst|local)$", "", words)


def kinds_of(header: list[str]) -> list[str]:
    """The kind of each column, in the light of the others."""
    kinds = list(map(kind, header))
    keys = [key(label) for label in header]
    for name, company in _FALSE_FRIENDS.items():
        if name in keys and company & set(keys):
            kinds[keys.index(name)] = ""
    if any(re.search(r"(?i)wind.?sp|wspd|풍속", label) for label in header):
        kinds = ["" if found == "some direction" else found for found in kinds]
    if "whsig" in keys:  # KMA's web service
        kma = {"wp": "unspecified", "wo": "direction"}
        kinds = [kma.get(name, found) for name, found in zip(keys, kinds, strict=True)]
    if "y" in keys:  # alone, these letters could be anything
        start = keys.index("y")
        letters = "".join(name if len(name) == 1 else " " for name in keys[start:])
        if run := re.match("ymd(h(ms?)?)?", letters):
            kinds[start : start + run.end()] = PARTS[: run.end()]
    return kinds
