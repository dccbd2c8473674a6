"""A folder of sessions as a study."""

from app.study.folder import run_study
from app.study.simulation import simulate_study

__all__ = ["run_study", "simulate_study"]
