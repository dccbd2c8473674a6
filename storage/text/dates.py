"""Dates and times of day, however a locale spells them."""

import math
import re
from datetime import date, datetime, timedelta

SECONDS_A_DAY = 86400

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(r"(?<![\d:+])(\d{1,2}):(\d\d):(\d\d)(?:[.,](\d+))?(?:\s*([ap])\.?m\b)?", re.IGNORECASE)


def is_clock(text: str) -> bool:
    return bool(_CLOCK.search(text))


def clock_seconds(text: str) -> float:
    """Seconds since midnight of the time in `text`, whatever date stands beside it."""
    if not text:
        return math.nan
    if not (match := _CLOCK.search(text)):
        raise ValueError(f"'{text[:40]}' is not a time")
    hours, minutes, seconds, fraction, half = match.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")


def possible_dates(text: str) -> list[date]:
    """Every date that `text` can mean: two for 01/02/2024, and none for what is no date."""
    text = _CLOCK.split(text)[0].casefold() if not re.search(r"\d{4}\s*$", text) else _CLOCK.sub("", text)
    numbers = re.findall(r"\d{1,4}", text)
    month = next((i + 1 for i, name in enumerate(_MONTHS) if name in text.casefold()), None)
    if month and len(numbers) == 2:
        first, second = map(int, numbers)
        orders = [(first, month, second) if len(numbers[0]) == 4 else (second, month, first)]
    elif len(numbers) == 3:
        first, second, third = map(int, numbers)
        day_first, month_first = (third, second, first), (third, first, second)
        year_first = len(numbers[0]) == 4
        orders = (
            [(first, second, third)] if year_first else [day_first, month_first][: 1 if "." in text else 2]
        )
    else:
        return []
    return sorted({day for order in orders if (day := _date(*order))})


def iso_start(day: date, seconds: float) -> str:
    start = datetime(day.year, day.month, day.day) + timedelta(seconds=seconds % SECONDS_A_DAY)
    return start.isoformat(timespec="milliseconds" if start.microsecond else "seconds")


def start_from_text(text: str) -> str:
    """ISO 8601, or nothing where the date is absent or could be either of two."""
    days = possible_dates(text)
    return iso_start(days[0], clock_seconds(text)) if len(days) == 1 and is_clock(text) else ""


def _date(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 1900 if year >= 85 else 2000  # EDF's rule for two digits.
    try:
        return date(year, month, day)
    except ValueError:
        return None
