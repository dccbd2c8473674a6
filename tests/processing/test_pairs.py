from dataclasses import replace

import numpy as np
import pytest

from processing.channels.pairs import Pair, parse_pair, parse_signal
from processing.channels.signals import locate, locate_pair
from processing.channels.suggestions import session_pairs
from processing.errors import AnalysisError, ParameterError
from processing.session import BadChannel, Session
from processing.stream import Kind
from tests.builders import make_stream


def session_of(**streams):
    """Each channel holds its own number, counted from 1."""
    return Session(
        tuple(
            make_stream(name, 100, {label: np.full(3, i + 1.0) for i, label in enumerate(labels)})
            for name, labels in streams.items()
        )
    )


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("(F1+F5)/2-(P1+P5)/2", {"F1": 0.5, "F5": 0.5, "P1": -0.5, "P5": -0.5}),
        ("-0.5*[EXG Channel 6] + Fc5.", {"EXG Channel 6": -0.5, "Fc5.": 1}),
        ("[1]-[a-b]*(1+2)", {"1": 1, "a-b": -3}),
    ],
)
def test_a_signal_is_a_weight_for_each_label(text, weights):
    assert dict(parse_signal(text)) == weights


@pytest.mark.parametrize(
    "text", ["", "F3-", "F3*P3", "F3/0", "F3+1", "(F3", "F3)", "2", "F3 P3", "__import__('os')", "(" * 999]
)
def test_anything_else_is_refused(text):
    with pytest.raises(ParameterError, match="cannot be read"):
        parse_signal(text)


def test_a_comma_in_brackets_does_not_split_a_pair():
    assert parse_pair("x=[a,b], c") == Pair("x", "[a,b]", "c")


@pytest.mark.parametrize(
    ("typed", "value"),
    [("fc5", 1), ("O1", 2), ("T7", 3), ("A1", 4), ("X1", 5), ("[O1-Pz]", 2), ("O1-T3", -1)],
)
def test_labels_match_however_they_are_spelt(typed, value):
    session = session_of(eeg=["Fc5.", "EEG O1-Pz", "T3", "M1", "X1:LEOG"])
    assert locate(session, typed, Kind.DRY).read().tolist() == [value] * 3


def test_a_dry_electrode_never_stands_in_for_a_missing_wet_one():
    with pytest.raises(AnalysisError, match=r"no wet channel 'O1'.*F1"):
        locate_pair(session_of(dry=["O1"], wet=["F1"]), Pair("O1", "O1", "O1"))


def test_a_label_in_two_streams_must_be_told_apart():
    session = session_of(a=["Cz"], b=["Pz", "Cz"])
    with pytest.raises(AnalysisError, match=r"\[a:Cz\] or \[b:Cz\]"):
        locate(session, "Cz", Kind.DRY)
    assert locate(session, "[b:Cz]", Kind.DRY).read()[0] == 2


def test_a_bad_channel_takes_its_signal_out():
    session = replace(session_of(dry=["Cz"], wet=["Cz"]), bad_channels=(BadChannel("wet", "Cz"),))
    signals = locate_pair(session, Pair("Cz", "Cz", "Cz"))
    assert signals.dry and signals.wet is None
    assert "marked bad" in signals.warnings[0]


@pytest.mark.parametrize(
    ("streams", "pairs"),
    [
        ({"dry": ["F3", "P3", "O1"], "wet": ["F1", "F5", "P1", "P5"]}, ["F3-P3=F3-P3,(F1+F5)/2-(P1+P5)/2"]),
        ({"dry": ["C3", "O1"], "wet": ["Fc3", "Cp3", "C1", "C5"]}, ["C3=C3,(C1+C5+Fc3+Cp3)/4"]),
        ({"dry": ["EEG T3-Pz"], "wet": ["T7"]}, ["T3=T3,T7"]),
        ({"dry": ["Cz"], "wet": ["Cz gel1", "Cz gel2"]}, ["Cz=Cz,[Cz gel1],[Cz gel2]"]),
        ({"eeg": ["O1..", "O2.."]}, ["O1=O1", "O2=O2"]),
        ({"wet": ["O1"]}, ["O1=,O1"]),
    ],
)
def test_pairs_are_suggested_from_the_labels(streams, pairs):
    assert list(session_pairs(session_of(**streams))) == [parse_pair(text) for text in pairs]
