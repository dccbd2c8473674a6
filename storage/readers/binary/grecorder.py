"""g.Recorder's HDF5: the samples, with their description in XML."""

from typing import Any
from xml.etree import ElementTree

import numpy as np

from processing.session import Session
from storage import hdf5
from storage.limits import check_shape
from storage.readers.annotations import Annotation, recording
from storage.readers.builder import StreamBuilder
from storage.readers.channels import describe, split_trigger
from storage.readers.reading import BLOCK_BYTES, Reading
from storage.text.cells import header_number
from storage.text.xml import parse_xml

_TASK, _DEVICE = "RawData/AcquisitionTaskDescription", "RawData/DAQDeviceDescription"


def read(reading: Reading) -> Session:
    reading.format = "g.Recorder HDF5"
    with hdf5.reading(reading.path) as file:
        if not _has(file, "RawData/Samples"):
            raise reading.error(
                "this HDF5 file is neither a WetDry session nor from g.Recorder. Export it as EDF or CSV."
            )
        task, samples = _xml(file, _TASK), hdf5.member(file, "RawData/Samples")
        device = _xml(file, _DEVICE) if _has(file, _DEVICE) else ElementTree.Element("none")
        if getattr(samples, "ndim", 0) != 2 or samples.dtype.kind not in "fiu":
            raise ValueError("its samples are not a matrix of numbers")
        rate_hz, (count, width) = header_number(task.findtext("SamplingFrequency", "")), samples.shape
        check_shape(reading.path.name, channels=width, rate_hz=rate_hz, samples=count)
        labels = _labels(task, width)
        kept, trigger = split_trigger(labels)
        builder = StreamBuilder(
            reading, describe(reading, [labels[c] for c in kept], device.findtext("Unit") or "uV")
        )
        step = max(1, BLOCK_BYTES // (4 * width))
        for start in range(0, count, step):
            reading.progress(start / count)
            block = samples[start : start + step]
            builder.add(block[:, kept], None if trigger is None else block[:, trigger])
        annotations = _events(file, rate_hz) if _has(file, "AsynchronData/Time") else []
    stream = builder.finish(rate_hz, device=device.findtext("Name", ""))
    started = task.findtext("RecordingDateBegin", "")
    return recording([stream], annotations, started=started[:19] + "+00:00" * started.endswith("Z"))


def _has(file: Any, name: str) -> bool:
    try:
        hdf5.member(file, name)
    except KeyError:
        return False
    return True


def _xml(file: Any, name: str) -> ElementTree.Element:
    return parse_xml(bytes(np.ravel(hdf5.load(file, name))[0]))


def _labels(task: ElementTree.Element, width: int) -> list[str]:
    labels = [
        "Trigger"
        if channel.findtext("IsTriggerChannel") == "true"
        else channel.findtext("ChannelName", "").strip()
        or f"Ch{channel.findtext('PhysicalChannelNumber', n)}"
        for n, channel in enumerate(task.findall("ChannelProperties/ChannelProperties"), 1)
    ]
    if labels and len(labels) != width:
        raise ValueError(f"it describes {len(labels)} channels, but holds {width}")
    return labels or [""] * width


def _events(file: Any, rate_hz: float) -> list[Annotation]:
    """Whether their times count samples from 0 or 1 is not documented. We take 1, as MATLAB does."""
    times, types = (
        np.ravel(hdf5.load(file, f"AsynchronData/{name}")).tolist() for name in ("Time", "TypeID")
    )
    valued, described = (_has(file, f"AsynchronData/{name}") for name in ("Value", "AsynchronSignalTypes"))
    values = np.ravel(hdf5.load(file, "AsynchronData/Value")).tolist() if valued else [1] * len(times)
    signals = (
        _xml(file, "AsynchronData/AsynchronSignalTypes").iter("AsynchronSignalDescription")
        if described
        else ()
    )
    names = {signal.findtext("ID"): signal.findtext("Name") for signal in signals}
    # A value of 0 is a line's return to rest, and one over 1 the code on several lines together.
    suffixes = {0: " off", 1: ""}
    return [
        Annotation(
            max(0, time - 1) / rate_hz,
            (names.get(str(kind)) or str(kind)) + suffixes.get(value, f" = {value}"),
        )
        for time, kind, value in zip(times, types, values, strict=True)
    ]
