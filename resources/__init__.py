"""Presets, icons and the style sheet."""

from pathlib import Path

FOLDER = Path(__file__).parent

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
ROLE_COLOURS = {"dry": "#D55E00", "wet": "#0072B2", "control": "#009E73", "neutral": "#555B63"}
ROLE_COLOURS_ON_DARK = {"dry": "#FF8442", "wet": "#56B4E9", "control": "#2FCB9F", "neutral": "#B4BAC2"}
# For curves that are neither dry nor wet, so without vermilion and blue.
SERIES_COLOURS = ("#009E73", "#CC79A7", "#B89B00", "#7B61C9", "#777777", "#8C5A3C")
