import pytest

from processing.channels.montage import apply_montage, mark_channels
from processing.errors import ParameterError
from processing.stream import Channel, Kind, StreamInfo

CHANNELS = (Channel("Cz"), Channel("T3"), Channel("EEG O1-Pz"), Channel("Light", Kind.UNUSED, "V"))


def test_channels_are_marked_by_number_range_or_label_and_keep_their_units():
    montage = mark_channels(CHANNELS, ["2-3=WET", "t7 = wet: Cz gel", "4=unused:Diode"])
    assert apply_montage(StreamInfo(CHANNELS, 256.0), montage, Kind.DRY).channels == (
        Channel("Cz", Kind.DRY),
        Channel("Cz gel", Kind.WET),
        Channel("EEG O1-Pz", Kind.WET),
        Channel("Diode", Kind.UNUSED, "V"),
    )


@pytest.mark.parametrize(
    ("mark", "cause"),
    [
        ("1", "marks no channel"),
        ("1=gel", "marks no channel"),
        ("0=wet", "no channel '0'"),
        ("3-5=wet", "from 1 to 4"),
        ("Fz=wet", "no channel 'Fz'"),
        ("1-2=wet:Cz", "one name to 2 channels"),
        ("2=wet:cz", "Two channels are named"),
    ],
)
def test_a_wrong_mark_is_refused_with_its_cause(mark, cause):
    with pytest.raises(ParameterError, match=cause):
        mark_channels(CHANNELS, [mark])
