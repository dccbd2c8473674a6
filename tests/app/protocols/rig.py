"""A runner among a pretend clock, sound card, screen and trigger box."""

import numpy as np

from app.protocols.library import load_protocol
from app.protocols.outputs import Equipment, Outputs
from app.protocols.runner import Runner
from devices.outputs.sound import Mixer
from processing.errors import DeviceError
from processing.protocols.run_status import Phase
from processing.session import Event, Span

START_S = 1000.0
RATE_HZ = 8000
BUFFER = 400
LATENCY_S = 0.08


class Rig:
    def __init__(self, name, changes=None, *, refresh_hz=60.0, drift_ppm=0.0, triggers="box", sound="card"):
        self.now_s = START_S
        self.notes, self.pulses, self.frames, self.audio = [], [], [], []
        self.card_plugged = self.box_plugged = True
        self._card, self._card_hz, self._refresh_hz = None, RATE_HZ * (1 + drift_ppm / 1e6), refresh_hz
        equipment = Equipment(sound=sound, triggers=triggers)
        self.outputs = Outputs(equipment, self.notes.append, self._clock, self._open_card, self._open_box)
        self.outputs.open()
        protocol = load_protocol(name, changes)
        self.plan = protocol.plan(1)
        self.runner = Runner(protocol, 1, self.outputs, refresh_hz)

    def run(self, seconds=np.inf):
        """To the end, or for so long. A headset is placed as soon as it is waited for."""
        runner, until_s = self.runner, self.now_s + seconds
        while not runner.finished and self.now_s < until_s:
            assert seconds < np.inf or runner.phase is not Phase.PAUSED, runner.status.problem
            self._feed_card()
            runner.step()
            if runner.phase is Phase.WAITING and seconds == np.inf:
                runner.place()
            if runner.animated:
                scene = runner.next_scene()
                self.now_s = (np.floor(self.now_s * self._refresh_hz + 1e-6) + 1) / self._refresh_hz
                self.frames.append((self.now_s, scene))
                runner.swapped(self.now_s)
            else:
                pulse_s = self.outputs.next_pulse_s or 0.0
                self.now_s = min(self.now_s + 0.05, pulse_s if pulse_s > self.now_s else np.inf)
        self._feed_card()
        return self

    def events(self, *labels):
        return [note for note in self.notes if isinstance(note, Event) and note.label in labels]

    def spans(self, kind="block"):
        """As the recorder keeps them: the last with each start and label."""
        latest = {(x.start_s, x.label): x for x in self.notes if isinstance(x, Span) and x.kind == kind}
        return list(latest.values())

    def tone_onsets(self):
        """In frames of the card. A tone begins with a zero, one frame before it can be heard."""
        loud = np.flatnonzero(np.concatenate(self.audio))
        return loud[np.diff(loud, prepend=-RATE_HZ) > BUFFER] - 1

    def output_time_s(self, frame):
        return self._opened_s + LATENCY_S + frame / self._card_hz

    def send(self, code):
        if not self.box_plugged:
            raise DeviceError("The box is unplugged.")
        self.pulses.append((self.now_s, code))

    def close(self):
        pass

    def _clock(self):
        return self.now_s

    def _open_box(self, address, width_s):
        if not self.box_plugged:
            raise DeviceError("There is no such port.")
        return self

    def _open_card(self, name):
        if not self.card_plugged:
            raise DeviceError("There is no such card.")
        self._card, self._opened_s, self.audio = Mixer(RATE_HZ, self._clock), self.now_s, []
        self._feed_card()
        return self._card

    def _feed_card(self):
        while self._card and self.card_plugged:
            output_s = self.output_time_s(len(self.audio) * BUFFER)
            if output_s - LATENCY_S > self.now_s + 1e-9:
                return
            buffer = np.ones((BUFFER, 1), np.float32)
            self._card.fill(buffer, output_s)
            self.audio.append(buffer[:, 0])
