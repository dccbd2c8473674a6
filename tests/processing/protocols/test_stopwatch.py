from processing.protocols.stopwatch import Stopwatch
from processing.session import SetupTime


def test_a_systems_time_holds_its_electrodes_and_the_work_between():
    watch = Stopwatch()
    for system, electrode, now_s in [("dry", "", 0), ("dry", "C3", 20), ("dry", "C4", 31), ("dry", "C3", 40)]:
        watch.start(system, electrode, now_s)
    watch.stop(45)
    watch.start("wet", "C1", 100)
    assert set(watch.times(250)) == {
        SetupTime("dry", "", 45),
        SetupTime("dry", "C3", 16),
        SetupTime("dry", "C4", 9),
        SetupTime("wet", "", 150),
        SetupTime("wet", "C1", 150),
    }
