"""Times with a zone as local times, without moving a date into the day or the month before."""

import re

import pandas as pd

from hgmm_lite.core.checks import warn

_ZONED = re.compile(r"\d{4}-\d\d-\d\d[ T][\d:.]+ ?(Z|UTC|[-+]\d\d(?::?\d\d)?)")


def local_times(times: pd.DatetimeIndex, what: str) -> pd.DatetimeIndex:
    """The times without their zone.

    A date is stored as its midnight, so 1 February in Berlin is 23:00 on 31 January in UTC.
    Dates that look as if they were converted like that are read as they stand, with a warning.
    """
    local = times.tz_localize(None)
    if times.tz is None or local.is_normalized:
        return local
    if (utc := times.tz_convert(None)).is_normalized:
        return utc
    # No zone is more than 14 hours ahead of UTC, and summer time moves midnight by an hour.
    one_late_hour = local.hour.min() >= 10 and local.hour.max() - local.hour.min() <= 1
    weekdays = set(local.day_name())
    a_day_early = local.is_month_end.all() or ("Sunday" in weekdays and "Friday" not in weekdays)
    if one_late_hour and a_day_early and (local == local.floor("15min")).all():
        warn(
            f"{times[0]} in {what} was read as it stands, but may be the midnight that starts the "
            "next day in another time zone. Name the right zone, such as 'Europe/Berlin' or 'UTC', "
            "in read_table's timezone=, or with tz_convert(zone).tz_localize(None)."
        )
    return local


def _in_zone(times: pd.DatetimeIndex, timezone: str) -> pd.DatetimeIndex:
    """The times as the clocks of ``timezone`` showed them."""
    try:
        return times.tz_convert(timezone).tz_localize(None)
    except (LookupError, ValueError, OSError, TypeError):
        raise ValueError(f"timezone={timezone!r} is not a zone such as 'Europe/Berlin'.") from None


def in_zone_of(data: pd.Index, other: pd.Index) -> pd.Index:
    """Another table's times in the zone of the data, if both have zones and share some moments."""
    if getattr(data, "tz", None) is None or getattr(other, "tz", None) is None:
        return other
    converted = other.tz_convert(data.tz)
    return converted if converted.isin(data).any() else other


def without_zones(texts: list[str], timezone: str | None = None) -> list[str]:
    """Times such as 1999-12-31T23:00Z as local times, in `timezone` if one is given."""
    zones = {text: zone[1] for text in texts if (zone := _ZONED.fullmatch(text))}
    iso = [text.removesuffix("UTC").strip() for text in zones]
    utc = pd.to_datetime(iso, format="ISO8601", utc=True, errors="coerce").dropna()
    has_offsets = re.search("[1-9]", "".join(zones.values()))
    if len(utc) < len(zones) or (timezone is None and has_offsets and not utc.is_normalized):
        return texts
    times = local_times(utc, "the dates") if timezone is None else _in_zone(utc, timezone)
    local = dict(zip(zones, times.astype(str), strict=True))
    return [local.get(text, text) for text in texts]
