"""Amplifier drivers, trigger and sound outputs, the simulated subject and emulators. No Qt."""
