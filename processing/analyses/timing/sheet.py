"""The timing check, laid out."""

import numpy as np

from processing.analyses.timing.analyse import Timing, TimingResult
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Page, Plot, Sheet

SHOWN_SWEEPS = 30
NOTICEABLE_JITTER_MS = 5.0


def lay_out(result: TimingResult) -> Sheet:
    timing: Timing = result.overall
    caption = f"The sensor on {timing.channel} after each trigger, and the delay of each probe."
    row: tuple[str | Number, ...] = (
        f"{timing.stream}:{timing.channel}",
        *(
            Number(x, 1)
            for x in (timing.delay_ms, timing.jitter_ms, min(timing.delays_ms), max(timing.delays_ms))
        ),
        f"{timing.probes_seen} of {timing.probes_total}",
    )
    return Sheet(
        "Timing check",
        (Page("Delay", (_sweeps(timing), _delays(timing)), caption=caption),),
        (Grid("", ("Sensor", "Delay (ms)", "Jitter (ms)", "Least (ms)", "Most (ms)", "Probes"), (row,)),),
        (
            Measure("Stimulus", "delay_ms", "Stimulus delay", "ms", joint=timing.delay_ms, digits=1),
            Measure("Stimulus", "jitter_ms", "Stimulus jitter", "ms", joint=timing.jitter_ms, digits=1),
        ),
        _finding(timing),
        f"Stimulus timing was measured with a sensor sampled at {1000 / timing.resolution_ms:g} Hz. "
        "Each onset was the interpolated time at which the signal first reached half its peak. The "
        "mean and standard deviation of the delays were corrected for the sampling of the trigger line.",
    )


def _finding(timing: Timing) -> str:
    finding = (
        f"Stimuli come {abs(timing.delay_ms):.1f} ms {'after' if timing.delay_ms >= 0 else 'before'} their "
        f"triggers, with a jitter of {timing.jitter_ms:.1f} ms. To correct an ERP or a P300, "
        f"set the stimulus delay (stimulus_delay_ms) to {timing.delay_ms:z.1f}."
    )
    blurs = " So much jitter blurs early peaks, and no correction removes it."
    return finding + blurs * (timing.jitter_ms > NOTICEABLE_JITTER_MS)


def _sweeps(timing: Timing) -> Plot:
    shown = timing.sweeps[:: -(-len(timing.sweeps) // SHOWN_SWEEPS)]
    broken = np.column_stack([shown, np.full(len(shown), np.nan)]).ravel()
    times_ms = np.tile(np.append(timing.sweep_times_ms, timing.sweep_times_ms[-1]), len(shown))
    return Plot(
        f"Sensor on {timing.channel}",
        Axis("Time from the trigger", "ms"),
        Axis("Signal", timing.unit.replace("uV", "µV")),
        (
            Curve(times_ms, broken, label="Probes", style="faint"),
            Curve(timing.sweep_times_ms, timing.sweeps.mean(axis=0), label="Mean"),
        ),
        (Guide("x", 0.0, "Trigger"),),
    )


def _delays(timing: Timing) -> Plot:
    return Plot(
        "Each probe",
        Axis("Time in the recording", "s"),
        Axis("Delay", "ms"),
        (Curve(timing.times_s, timing.delays_ms, style="points"),),
        (Guide("y", timing.delay_ms, "Mean"),),
    )
