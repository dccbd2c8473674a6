"""Impedance spectra and their fit. docs/methods/impedance.md gives the method."""
