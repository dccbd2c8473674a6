"""Serial amplifiers whose frames a TOML file describes."""
