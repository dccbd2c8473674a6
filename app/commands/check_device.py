"""Streams from an amplifier, and tells its true rate, losses, triggers, and flat or railed channels.

It saves what it found as a log. The exit status is 0 if all is well, 1 if it found a fault, and 2 if it
could not connect.

examples:
  wetdry check-device dsi-streamer://127.0.0.1:8844
  wetdry check-device gusbamp --find
  wetdry check-device gusbamp:UB-2014.01.02 --trigger serial:COM6
  wetdry check-device serial:COM5 --set format=my-amplifier.toml -o check.txt
"""

import argparse
import io
import platform
from contextlib import ExitStack, closing, redirect_stdout
from datetime import datetime
from pathlib import Path

from app.device_check.verdict import DeviceCheck, judge
from app.device_check.watching import Watch
from app.drivers import make_driver
from app.logs import log_path
from app.terminal import (
    SIMULATED_NOTICE,
    add_force_flag,
    add_json_flag,
    add_set_flag,
    number,
    print_grid,
    print_json,
    say,
    showing_progress,
)
from devices.driver import Driver
from devices.outputs.triggers import open_trigger_output
from processing import VERSION
from processing.errors import DeviceError, ParameterError
from processing.plain import to_plain
from processing.sheet import Grid, Number
from processing.status import CMF, SLOTS
from storage.files import check_writable, written_whole

FOUND_A_FAULT = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("device", metavar="DEVICE", help="as for `wetdry record`, such as cyton:COM3")
    parser.add_argument("--find", action="store_true", help="only list the devices of this kind")
    parser.add_argument("--seconds", type=number, default=30.0, metavar="N", help="how long (default: 30)")
    parser.add_argument("--slot", choices=SLOTS, default=SLOTS[0], help="which side of sim or of a replay")
    add_set_flag(parser, "change one of the device's settings")
    parser.add_argument("--trigger", metavar="OUTPUT", help="send test pulses here, such as serial:COM6")
    parser.add_argument("--no-impedance", action="store_true", help="do not measure impedances at the end")
    parser.add_argument("-o", "--output", type=Path, metavar="LOG", help="where to save the log")
    add_force_flag(parser)
    add_json_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    driver = make_driver(arguments.device, arguments.slot, dict(arguments.set))
    if arguments.find:
        _list_devices(driver, as_json=arguments.json)
        return 0
    if arguments.seconds <= 0:
        raise ParameterError(f"--seconds is {arguments.seconds:g}. Give a time above 0.")
    started = datetime.now().astimezone()
    log = arguments.output or _usual_log(started)
    check_writable(log, force=arguments.force)
    heading = (
        f"WetDry {VERSION} on {platform.system()} {platform.release()}, {started:%Y-%m-%d %H:%M %z}\n"
        f"{arguments.device}\n{to_plain(driver.settings)}\n\n"
    )
    try:
        check = _check(driver, arguments)
    except DeviceError as error:
        _save(log, f"{heading}FAILED: {error}\n", force=arguments.force)
        raise
    with redirect_stdout(io.StringIO()) as text:
        _print_check(check)
    if arguments.json:
        print_json(to_plain(check) | {"log": str(log)})
    else:
        print(text.getvalue(), end="")
    _save(log, heading + text.getvalue(), force=arguments.force)
    say(f"The log is {log}.")
    return 0 if check.passed else FOUND_A_FAULT


def _list_devices(driver: Driver, *, as_json: bool) -> None:
    found = driver.find(driver.settings)
    if as_json:
        print_json({"found": found})
    elif found:
        print_grid(Grid("", ("Address", "Description"), tuple((f.address, f.description) for f in found)))
    else:
        print("None was found.")


def _usual_log(started: datetime) -> Path:
    folder = log_path().parent
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"check-device-{started:%Y-%m-%d-%H%M%S-%f}.txt"


def _save(log: Path, text: str, *, force: bool) -> None:
    with written_whole(log, force=force) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def _check(driver: Driver, arguments: argparse.Namespace) -> DeviceCheck:
    with ExitStack() as stack:
        output = (
            stack.enter_context(closing(open_trigger_output(arguments.trigger)))
            if arguments.trigger
            else None
        )
        watch = stack.enter_context(closing(Watch(lambda: driver)))
        with showing_progress("Checking") as progress:
            watch.stream(arguments.seconds, output, progress)
        if watch.can_check_impedance and not arguments.no_impedance:
            say("Measuring impedances.")
            watch.measure_impedances()
        return judge(arguments.device, watch)


def _print_check(check: DeviceCheck) -> None:
    if check.simulated:
        print(SIMULATED_NOTICE)
    codes = ", ".join(f"{count} of code {code}" for code, count in check.trigger_codes.items())
    true_rate = f"{check.true_rate_hz:.2f} Hz" if check.true_rate_hz else "not measured"
    facts = {
        "Device": check.device,
        "Rate": f"{true_rate} (stated: {check.rate_hz:g} Hz)",
        "Samples": f"{check.samples} in {check.seconds:.1f} s, {check.lost_samples} lost",
        "Longest pause": f"{check.longest_pause_s * 1000:.0f} ms",
        "Triggers": (codes or "none") if check.has_trigger else "no trigger line",
        "Test pulses": f"{check.pulses_sent} sent" if check.pulses_sent else "",
        "Markers": check.markers,
        "Battery": "" if check.battery_percent is None else f"{check.battery_percent:.0f} %",
    }
    for name, fact in facts.items():
        if fact:
            print(f"{name:<15}{fact}")
    if check.channels:
        print()
        print_grid(_channel_grid(check))
    print()
    for line in (*(f"Note: {note}" for note in check.notes), *(f"Fault: {fault}" for fault in check.faults)):
        print(line)
    print("PASSED" if check.passed else "FAILED")


def _channel_grid(check: DeviceCheck) -> Grid:
    title, scale = ("Impedance (kΩ)", 1e-3) if check.contact_unit == "ohm" else ("Contact index", 1.0)

    def contact(label: str) -> Number:
        return Number(check.contact[label] * scale if label in check.contact else None, 1)

    rows = [
        (c.label, c.state, Number(c.offset, 1), Number(c.noise), c.unit, contact(c.label))
        for c in check.channels
    ]
    rows += [(CMF, "", Number(None), Number(None), "", contact(CMF))] * (CMF in check.contact)
    header = ("Channel", "State", "Offset", "SD", "Unit", *[title] * bool(check.contact))
    return Grid("", header, tuple(row[: len(header)] for row in rows))
