"""A page that uses every feature of `processing.sheet`."""

import numpy as np

from processing.sheet import Axis, Curve, Guide, HeadMap, Image, Mark, Page, Plot, Role


def every_feature(text="F3-P3"):
    """`text` stands wherever a user's words can."""
    t = np.linspace(-500, 500, 300)
    wave = 4 * np.exp(-(((t - 200) / 40) ** 2)) - 5 * np.exp(-(((t - 100) / 25) ** 2))
    hz, three = np.geomspace(0.5, 1000, 40), np.arange(3.0)
    lines = Plot(
        text,
        Axis("Time", "ms"),
        Axis(text, "µV"),
        (
            Curve(t, wave, Role.DRY, text, band=(wave - 1, wave + 1)),
            Curve(t, 0.9 * wave, Role.WET, "Wet", "dashed"),
            Curve(t, np.where(t < 0, np.nan, 0.5 * wave), Role.CONTROL, "Control", "faint"),
        ),
        (Guide("x", 0, text), Guide("x", 70, "N100", until=150), Guide("y", 0)),
        (Mark(100, -4.9, text, Role.DRY), Mark(100, -4.5, "N100", Role.WET)),
    )
    logs = Plot(
        "Impedance",
        Axis("Frequency", "Hz", log=True),
        Axis("|Z|", "Ω", log=True),
        tuple(Curve(hz, 1e6 / (n + hz), label=f"{n} N", series=n) for n in (1, 2, 3)),
        (Guide("y", 1e5, "Limit", Role.DRY),),
    )
    bars = Plot(
        "Accuracy",
        Axis("Task", categories=(text, "Mental arithmetic", "Letter")),
        Axis("Accuracy", "%", limits=(0, 100)),
        (
            Curve(three, 70 + 5 * three, Role.DRY, "Dry", "bars", (65 + 5 * three, 75 + 5 * three)),
            Curve(three, np.array([90, np.nan, 88]), Role.WET, "Wet", "bars"),
        ),
    )
    points = Plot(
        "Nyquist",
        Axis("Real", "kΩ"),
        Axis("Imaginary", "kΩ"),
        (Curve(three, three**2, Role.DRY, style="points", band=(three**2 - 0.3, three**2 + 0.3)),),
        equal_scales=True,
    )
    names = Axis("Class", categories=(text, "Right"))
    counts = Image(np.array([[31.0, 9], [4, 36]]), (-0.5, 1.5), (-0.5, 1.5), Axis("Seconds"), numbered=True)
    change = Image(np.outer(hz[:20], wave), (-500, 500), (1, 40), Axis(text, "dB"), diverging=True)
    values = {"Fp1": 0.2, "Fz": 0.5, "Cz": 0.9, "T3": None, "O2": 0.7, "A1": 0.4, text + " x": 0.1}
    plots = (
        lines,
        logs,
        bars,
        points,
        Plot("Confusion", names, names, image=counts),
        Plot("Change", Axis("Time", "ms"), Axis("Frequency", "Hz"), image=change),
        HeadMap(text, values, Axis("r", limits=(0, 1))),
        Plot("Empty", Axis("Frequency", "Hz", log=True), Axis("Power", log=True)),
    )
    return Page("Every feature", plots, caption=f"A caption about {text}.")
