"""`brainflow:BOARD`: any board that the BrainFlow library knows."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from devices.amplifiers.losses import Rows, WrappingCounter
from devices.driver import Battery, Clock, Driver, Found, Marker, Packet, host_clock
from processing.errors import DeviceError
from processing.parameters import parameter
from processing.stream import Channel, Samples, StreamInfo

SILENCE_S = 10.0
"""BrainFlow does not report a board that has gone, and only a new session brings it back."""

_SYNTHETIC = -1
# Packet numbers mean something else on every board. These go up by a known step, and wrap at 256.
_COUNTER_STEPS = {_SYNTHETIC: 1, 0: 1, 2: 2}
_PASSED_ON = ("serial_port", "mac_address", "ip_address", "ip_port", "serial_number", "other_info")
_POLL_S = 0.02
_BUFFER_S = 60
_BATTERY_EVERY_S = 5.0


@dataclass(frozen=True)
class BrainFlowSettings:
    serial_port: str = parameter("", "Serial port", "BrainFlow's manual says what each board needs.")
    mac_address: str = parameter("", "Bluetooth address")
    serial_number: str = parameter("", "Serial number")
    ip_address: str = parameter("", "IP address", advanced=True)
    ip_port: int = parameter(0, "IP port", low=0, high=65535, advanced=True)
    other_info: str = parameter("", "Other information", advanced=True)


class BrainFlowDriver(Driver):
    address_hint = "synthetic"
    settings_type = BrainFlowSettings

    def __init__(
        self, target: str, settings: BrainFlowSettings, slot: str = "dry", clock: Clock = host_clock
    ) -> None:
        super().__init__(target, settings, slot, clock)
        self.board: Any = None

    @classmethod
    def find(cls, settings: BrainFlowSettings) -> list[Found]:
        """The kinds of board, since BrainFlow cannot look for one without connecting to it."""
        return [
            Found(f"brainflow:{name}", f"{len(row['eeg_channels'])} channels at {row['sampling_rate']} Hz")
            for name, (_, row) in _eeg_boards().items()
        ]

    @classmethod
    def check_software(cls, settings: BrainFlowSettings) -> None:
        _load()

    def open(self) -> StreamInfo:
        self.close()
        board_id, self._row_of = self._choose()
        shim, rate_hz = _load(), float(self._row_of["sampling_rate"])
        parameters = shim.BrainFlowInputParams()
        for key in _PASSED_ON:
            setattr(parameters, key, getattr(self.settings, key))
        if board_id == _SYNTHETIC:  # BrainFlow refuses two boards with the same parameters.
            parameters.other_info = self.slot
        self.board = shim.BoardShim(board_id, parameters)
        try:
            with self._reporting():
                self.board.prepare_session()
                self.board.start_stream(round(_BUFFER_S * rate_hz))
        except DeviceError:
            self.close()
            raise
        self._step = _COUNTER_STEPS.get(board_id)
        self._counter = WrappingCounter(256 // (self._step or 1), rate_hz)
        self._rate_hz, self._delivered = rate_hz, 0
        self._heard_s = self._battery_due_s = self.clock()
        count, names = len(self._row_of["eeg_channels"]), self._row_of.get("eeg_names", "").split(",")
        labels = names if len(names) == count and all(names) else [f"Ch{n + 1}" for n in range(count)]
        device = f"{self._row_of['name']} (BrainFlow)"
        return StreamInfo(
            tuple(map(Channel, labels)), rate_hz, device=device, simulated=board_id == _SYNTHETIC
        )

    def read(self, timeout_s: float) -> list[Packet]:
        if self.board is None:
            raise DeviceError("The BrainFlow board is not connected. Connect it first.")
        deadline_s = host_clock() + timeout_s
        with self._reporting():
            while not self.board.get_board_data_count() and host_clock() < deadline_s:
                time.sleep(min(_POLL_S, timeout_s))
            table = self.board.get_board_data()
        if table.shape[1]:
            self._heard_s = self.clock()
            return self._packets(table)
        if self.clock() - self._heard_s > SILENCE_S:
            raise DeviceError(f"The board {self.target} stopped sending. Check its battery and its link.")
        return []

    def close(self) -> None:
        if self.board is not None:
            with suppress(DeviceError), self._reporting():
                self.board.release_session()
        self.board = None

    def _choose(self) -> tuple[int, dict[str, Any]]:
        wanted = _name(self.target)
        for name, (board_id, rows) in _eeg_boards().items():
            if wanted == name or self.target.strip() == str(board_id):
                return board_id, rows
        raise DeviceError(
            f"BrainFlow has no EEG board '{self.target}'. Press Find for their names, or run "
            "`wetdry check-device brainflow --find`."
        )

    def _packets(self, table: Samples) -> list[Packet]:
        row_of, now_s, count = self._row_of, self.clock(), table.shape[1]
        lost = np.zeros(count, np.int64)
        if self._step:
            lost = self._counter.losses(
                table[row_of["package_num_channel"]].astype(np.int64) // self._step, now_s
            )
        packets: list[Packet] = [
            *Rows(table[row_of["eeg_channels"]].T.astype(np.float32, order="C")).cut(lost)
        ]
        marks = table[row_of["marker_channel"]]
        for index in np.flatnonzero(marks).tolist():
            time_s = now_s - (count - 1 - index) / self._rate_hz
            packets.append(Marker(f"{marks[index]:.12g}", time_s, self._delivered + index))
        self._delivered += count
        if "battery_channel" in row_of and now_s >= self._battery_due_s:
            self._battery_due_s = now_s + _BATTERY_EVERY_S
            if 0 < (percent := float(table[row_of["battery_channel"], -1])) <= 100:
                packets.append(Battery(percent))
        return packets

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except _load().BrainFlowError as error:
            raise DeviceError(
                f"BrainFlow reports for {self.target}: {error}. Check that the board is on, and that this "
                "device's settings have what BrainFlow's manual asks for it, such as serial_port."
            ) from None


def _load() -> Any:
    try:
        from brainflow import board_shim

        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError) as error:
        raise DeviceError(
            f"BrainFlow could not be loaded ({error}). It is an extra: run `pip install brainflow` in "
            "WetDry's Python environment, or send the board's samples over LSL."
        ) from None
    return board_shim


def _eeg_boards() -> dict[str, tuple[int, dict[str, Any]]]:
    """By name: the board's number, and which row of its data holds what."""
    shim, boards = _load(), {}
    for board in shim.BoardIds:
        with suppress(shim.BrainFlowError):
            rows = shim.BoardShim.get_board_descr(board.value)
            if rows.get("eeg_channels"):
                boards[_name(board.name)] = (board.value, rows)
    return boards


def _name(text: str) -> str:
    return text.strip().lower().replace("_", "-").removesuffix("-board")
