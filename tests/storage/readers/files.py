"""One small made-up recording, written in each format from that format's own description or library."""

import struct
from datetime import datetime, timedelta

import edfio
import h5py
import numpy as np
from scipy.io import savemat

from storage.readers import ReadOptions

RATE = 300
LABELS = ["F3", "Cz", "O1", "O2"]
COUNT = 600
ONSETS = [30, 210, 450]
UV = np.random.default_rng(1).normal(0, 40, (COUNT, 4)).round(1)
TRIGGER = np.isin(np.arange(COUNT), np.add.outer(ONSETS, range(3))).astype(int)


def cells(row):
    return [f"{value:.1f}" for value in UV[row]]


def write_lines(path, rows, separator=","):
    lines = (row if isinstance(row, str) else separator.join(map(str, row)) for row in rows)
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())
    return path


def dsi_rows(kept=range(COUNT), comment="tone"):
    facts = {
        "Mains_Frequency_(Hz) =": 50,
        "Sample_Frequency_(Hz) =": RATE,
        "Sensor_Data_Units =": "uV",
        "Data_Logger =": "DSI-Streamer-v.1.08.119",
        "Date =": "3/4/2025",
        "Time =": "15:00:00",
        "Record_ID =": "Startdate 04-MAR-2025 EEG_XX X X",
        "Reference location:": "Pz",
    }
    extras = ["Trigger", "Time_Offset", "ADC_Status", "ADC_Sequence", "Event", "Comments"]
    return [
        *([f"# {key}", value, "", ""] for key, value in facts.items()),
        ["Time", *LABELS, *extras],
        *(
            [f"{n / RATE:.4f}", *cells(n), TRIGGER[n], 6 * n, 0, (n + 200) % 256, 0, comment * (n in ONSETS)]
            for n in kept
        ),
    ]


def dsi(folder):
    return write_lines(folder / "dsi.csv", dsi_rows())


def table(folder):
    rows = ([f"{n / RATE:.5f}", *cells(n), "tone" * (n in ONSETS)] for n in range(COUNT))
    return write_lines(folder / "table.csv", [["Time (s)", *(f"{x} (µV)" for x in LABELS), "Event"], *rows])


def matrix(folder):
    return write_lines(folder / "matrix.csv", ([*cells(n), TRIGGER[n]] for n in range(COUNT)))


def openbci(folder):
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(4)), "Accel Channel 0", "Marker Channel"]
    head = ["%OpenBCI Raw EXG Data", "%Number of channels = 4", f"%Sample Rate = {RATE} Hz", names]
    rows = ([n % 256, *cells(n), "0.040", TRIGGER[n]] for n in range(COUNT))
    return write_lines(folder / "openbci.txt", [*head, *rows])


def openvibe(folder):
    head = [f"Time:{RATE}Hz", "Epoch", *LABELS, "Event Id", "Event Date", "Event Duration"]
    rows = (
        [f"{n / RATE:.6f}", n // 32, *cells(n), *([33025, f"{n / RATE:.6f}", 0] if n in ONSETS else [""] * 3)]
        for n in range(COUNT)
    )
    return write_lines(folder / "openvibe.csv", [head, *rows])


def mind_monitor(folder):
    """Across midnight, stamped as packets of 12 arrive, with a row of its own for each marker."""
    rows = [["TimeStamp", "Delta_TP9", "RAW_TP9", "RAW_AF7", "RAW_AF8", "RAW_TP10", "Battery", "Elements"]]
    for n in range(COUNT):
        time = datetime(2025, 3, 14, 23, 59, 59) + timedelta(seconds=n // 12 * 12 / RATE + n % 12 * 2e-4)
        stamp = time.isoformat(" ", "milliseconds")
        rows += [[stamp, *[""] * 6, "/Marker/1"]] * (n in ONSETS) + [[stamp, "0.51", *cells(n), "85.0"]]
    return write_lines(folder / "monitor.csv", rows)


def edf(folder, unit="uV", scale=1.0, bdf=False):
    signal, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    limits = {"physical_dimension": unit, "physical_range": (-200.5 * scale, 300.5 * scale)}
    signals = [
        signal(column * scale, RATE, label=x, **limits) for x, column in zip(LABELS, UV.T, strict=True)
    ]
    notes = [edfio.EdfAnnotation(n / RATE, None, "tone") for n in ONSETS]
    path = folder / ("made.bdf" if bdf else "made.edf")
    file(signals, annotations=notes, data_record_duration=0.5).write(path)
    return path


def bdf(folder):
    return edf(folder, bdf=True)


def gdf(folder, version="2.20"):
    old, count = version < "1.9", len(LABELS)
    head = bytearray(f"GDF {version}".encode().ljust(256, b"\0"))
    struct.pack_into("<q" if old else "<H", head, 184, 256 * (count + 1) if old else count + 1)
    struct.pack_into("<qIII", head, 236, COUNT // 150, 1, 2, count)
    if version >= "2.21":
        struct.pack_into("<d", head, 244, 0.5)
    unit = [b"uV".ljust(8)] if old else [b"".ljust(6), struct.pack("<H", 4275)]
    limits = [struct.pack("<d", x) for x in (-3000, 3000)]
    limits += [struct.pack("<q" if old else "<d", x) for x in (-30000, 30000)]
    fields = [bytes(80), *unit, *limits, bytes(80), struct.pack("<I", 150), struct.pack("<I", 3), bytes(32)]
    head += b"".join(x.encode().ljust(16) for x in LABELS) + b"".join(field * count for field in fields)
    records = np.rint(UV * 10).astype("<i2").reshape(-1, 150, count).transpose(0, 2, 1)
    sizes = RATE.to_bytes(3, "little") + struct.pack("<I", 3) if old else b"\3\0\0" + struct.pack("<f", RATE)
    events = b"\1" + sizes + struct.pack("<3I3H", *np.add(ONSETS, 1), *[769] * 3)
    (path := folder / "made.gdf").write_bytes(head + records.tobytes() + events)
    return path


def bci2000(folder):
    """The code lies across two bytes of the state vector, and the second flash is the target."""
    lines = [
        "[ State Vector Definition ]",
        "Running 1 1 0 0",
        "StimulusCode 8 0 0 5",
        "StimulusType 1 0 1 5",
        "[ Parameter Definition ]",
        f"Source int SamplingRate= {RATE}Hz 256Hz 1 % // rate",
        f"Source list ChannelNames= 4 {' '.join(LABELS)} // names",
        "Source floatlist SourceChOffset= 4 0 100 0 0 0 % % // offsets",
        "Source floatlist SourceChGain= 4 0.1 0.1muV 0.0001mV 1e-1 0.003 % % // gains",
    ]
    rest = "\r\n".join(lines) + "\r\n\r\n"
    first = "BCI2000V= 1.1 HeaderLen= {:6} SourceCh= 4 StatevectorLen= 2 DataFormat= int32\r\n"
    rows = np.zeros(COUNT, [("signal", "<i4", 4), ("states", "<u2")])
    rows["signal"] = np.rint(UV * 10) + np.array([0, 100, 0, 0])
    rows["states"] = 1 | 11 * TRIGGER << 5 | (abs(np.arange(COUNT) - ONSETS[1]) < 9) * TRIGGER << 13
    header = first.format(len(first.format(0) + rest)) + rest
    (path := folder / "made.dat").write_bytes(header.encode() + rows.tobytes())
    return path


def brainvision(folder, layout="MULTIPLEXED", text=False):
    samples = np.rint(UV * 10).astype("<i2")
    samples = samples.T if layout == "VECTORIZED" else samples
    if text:
        write_lines(
            folder / "made.eeg", ["names", *(["x", *(f"{v},0" for v in row)] for row in samples)], " "
        )
    else:
        (folder / "made.eeg").write_bytes(samples.tobytes())
    markers = [f"Mk{i}=Stimulus,S  1,{n + 1},1,0" for i, n in enumerate(ONSETS, 2)]
    write_lines(
        folder / "made.vmrk", ["[Marker Infos]", "Mk1=New Segment,,1,1,0,20250304150000000000", *markers]
    )
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        *("[Common Infos]", "DataFile=made.eeg", "MarkerFile=made.vmrk", f"DataOrientation={layout}"),
        f"DataFormat={'ASCII' if text else 'BINARY'}",
        *("NumberOfChannels=4", f"DataPoints={COUNT}", f"SamplingInterval={1e6 / RATE!r}"),
        *("[Binary Infos]", "BinaryFormat=INT_16", "[ASCII Infos]", "DecimalSymbol=,", "SkipLines=1"),
        *("SkipColumns=1", "[Channel Infos]", "Ch1=F3,,0.1,µV", "Ch2=Cz,,0.1", "Ch3=O1,,0.0001,mV"),
        "Ch4=O2,,0,1,uV",
    ]
    return write_lines(folder / "made.vhdr", header)


def eeglab(folder, inside=False, extra_events=()):
    events = [("tone", n + 1.0) for n in ONSETS] + list(extra_events)
    eeg = {
        "nbchan": 4.0,
        "srate": float(RATE),
        "pnts": float(COUNT),
        "trials": 1.0,
        "data": UV.T if inside else "made.fdt",
        "chanlocs": np.array([(label,) for label in LABELS], [("labels", "O")]),
        "event": np.array(events, [("type", "O"), ("latency", "O")]),
    }
    UV.astype("<f4").tofile(folder / "made.fdt")
    savemat(folder / "made.set", eeg if inside else {"EEG": eeg}, appendmat=False)
    return folder / "made.set"


def matlab(folder):
    labels = np.array([*LABELS, "Trigger"], object)
    savemat(
        folder / "made.mat", {"eeg": np.vstack([UV.T, TRIGGER]), "Fs": RATE, "labels": labels, "unit": "uV"}
    )
    return folder / "made.mat"


def grecorder(folder, prologue=""):
    channels = "".join(
        f"<ChannelProperties><ChannelName>{x}</ChannelName></ChannelProperties>" for x in LABELS
    )
    task = f"<ChannelProperties>{channels}</ChannelProperties><SamplingFrequency>{RATE}</SamplingFrequency>"
    types = "<All><AsynchronSignalDescription><ID>7</ID><Name>tone</Name></AsynchronSignalDescription></All>"
    with h5py.File(folder / "made.hdf5", "w") as file:
        file["RawData/Samples"] = UV.astype("f4")
        file["RawData/AcquisitionTaskDescription"] = np.array([f"{prologue}<Task>{task}</Task>".encode()])
        file["AsynchronData/AsynchronSignalTypes"] = np.array([types.encode()])
        for name, values in (("Time", np.add(ONSETS, 1)), ("TypeID", [7] * 3), ("Value", [1] * 3)):
            file[f"AsynchronData/{name}"] = np.reshape(values, (-1, 1))
    return folder / "made.hdf5"


def xdf(folder, amplifiers=(("amp", 0.0),), kept=range(COUNT), prologue=""):
    """Each amplifier starts so much later. The markers' computer has a clock that is 500 s ahead."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def stream(number, name, kind, shape, samples, offset_s):
        info = "<channel_count>{}</channel_count><nominal_srate>{}</nominal_srate>"
        info = f"{info}<channel_format>{{}}</channel_format><desc>{{}}</desc>".format(*shape)
        identity = struct.pack("<I", number)
        header = f"{prologue}<info><name>{name}</name><type>{kind}</type>{info}</info>"
        chunks = [chunk(2, identity + header.encode())]
        chunks += [chunk(4, identity + struct.pack("<dd", t - offset_s, offset_s)) for t in (100, 105, 110)]
        for start in range(0, len(samples), 100):
            rows = [struct.pack("<Bd", 8, time) + values for time, values in samples[start : start + 100]]
            chunks.append(chunk(3, identity + bytes([1, len(rows)]) + b"".join(rows)))
        return b"".join(chunks)

    marks = [(600 + n / RATE, b"\1\4tone") for n in ONSETS]
    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    content += stream(9, "marks", "Markers", (1, 0, "string", ""), marks, -500)
    channels = "".join(f"<channel><label>{x}</label><unit>millivolts</unit></channel>" for x in LABELS)
    for number, (name, late_s) in enumerate(amplifiers, 1):
        samples = [(100 + late_s + n / RATE, (UV[n] / 1000).astype("<f4").tobytes()) for n in kept]
        content += stream(
            number, name, "EEG", (4, RATE, "float32", f"<channels>{channels}</channels>"), samples, 0
        )
    (path := folder / "made.xdf").write_bytes(content)
    return path


TEXT = [dsi, table, matrix, openbci, openvibe, mind_monitor]
BINARY = [edf, bdf, gdf, bci2000, brainvision, eeglab, matlab, grecorder, xdf]


def options_for(write):
    """What the file itself cannot say."""
    return ReadOptions(RATE, (*LABELS, "Trigger"), "uV") if write is matrix else ReadOptions()
