"""Set-up times, for each system and electrode."""

from processing.session import SetupTime


class Stopwatch:
    """A system's time is all that the watch ran for it, so work that belongs to no electrode counts too."""

    def __init__(self) -> None:
        self.running: tuple[str, str] | None = None
        """The system and the electrode, which may be empty."""
        self._since_s = 0.0
        self._seconds: dict[tuple[str, str], float] = {}

    def start(self, system: str, electrode: str, now_s: float) -> None:
        """Ends what was being timed. Going back to an electrode adds to its time."""
        self.stop(now_s)
        self.running, self._since_s = (system, electrode), now_s

    def stop(self, now_s: float) -> None:
        self._seconds, self.running = self._totals(now_s), None

    def times(self, now_s: float) -> tuple[SetupTime, ...]:
        return tuple(SetupTime(*key, round(seconds, 1)) for key, seconds in self._totals(now_s).items())

    def _totals(self, now_s: float) -> dict[tuple[str, str], float]:
        totals = dict(self._seconds)
        if self.running:
            for key in dict.fromkeys([(self.running[0], ""), self.running]):
                totals[key] = totals.get(key, 0.0) + now_s - self._since_s
        return totals
