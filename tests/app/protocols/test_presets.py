import re
from collections import Counter

import numpy as np
import pytest

from app.presets import find_preset, preset_files
from app.protocols.library import load_protocol, save_protocol

NAMES = sorted(path.stem for path in find_preset("protocols", "ssvep").parent.glob("*.toml"))


@pytest.fixture
def plan(wetdry):
    return lambda name, seed=1: wetdry("protocol", name, "--seed", seed, "--plan", "--json").json


def lengths_s(plan):
    return [(block["label"], round(block["stop_s"] - block["start_s"])) for block in plan["blocks"]]


@pytest.mark.parametrize("name", NAMES)
def test_a_plan_repeats_for_its_seed_alone(plan, name):
    events = plan(name, 5)["events"]
    assert events == plan(name, 5)["events"] != plan(name, 6)["events"]
    # A trigger hub needs 20 ms pulses, 40 ms apart.
    assert np.diff([event["time_s"] for event in events]).min() >= 0.06


@pytest.mark.parametrize("name", NAMES)
def test_every_block_names_methods_that_exist(plan, name):
    assert {method for block in plan(name)["blocks"] for method in block["methods"]} <= set(
        preset_files("methods")
    )


def test_the_auditory_plan_has_200_tones_around_2_s_apart_after_the_first_10_s(plan):
    events = plan("auditory-erp")["events"]
    intervals_s = np.diff([event["time_s"] for event in events])
    assert [(event["label"], event["code"]) for event in events] == [("tone", 1)] * 200
    assert events[0]["time_s"] > 10.5
    assert intervals_s.mean() == pytest.approx(2.0, abs=0.05)
    assert intervals_s.std() > 0.1


def test_the_speller_has_72_targets_and_360_others_500_ms_apart(plan):
    events = plan("p300-speller")["events"]
    assert Counter(event["label"] for event in events) == {"target": 72, "nontarget": 360}
    assert Counter(np.diff([event["time_s"] for event in events]).round(3))[0.5] == 3 * 143


def test_a_target_flash_is_one_that_lights_the_letter():
    flashes = [s for s in load_protocol("p300-speller").plan(1).blocks[0].stimuli if s.label]
    for index, cell in enumerate((2, 0, 19)):  # C, A and T
        letter = flashes[144 * index : 144 * (index + 1)]
        assert all((cell in flash.scene.lit) == (flash.label == "target") for flash in letter)
        assert set(Counter(flash.scene.lit for flash in letter).values()) == {12}


def test_continuous_protocols_have_the_papers_lengths(plan):
    assert lengths_s(plan("settling")) == [("eyes-open", 600)]
    assert plan("settling")["events"][0]["label"] == "placement"
    assert lengths_s(plan("ssvep")) == [("ssvep-seated", 60), ("ssvep-walking", 60)]
    assert {block["frequency_hz"] for block in plan("ssvep")["blocks"]} == {6.0}
    assert lengths_s(plan("mental-tasks")) == [("relaxation", 15), ("arithmetic", 15), ("letter", 15)] * 5
    assert lengths_s(plan("framework-battery"))[:4] == [
        ("eyes-open", 600),
        ("eyes-closed", 60),
        ("ssvep-seated", 60),
        ("ssvep-walking", 60),
    ]


def test_motor_blocks_are_balanced_and_as_long_as_the_papers(plan):
    motor = plan("motor-imagery")
    (_, keys_s), (_, imagined_s), _ = lengths_s(motor)
    assert keys_s == pytest.approx(180, abs=10)
    assert 180 <= imagined_s <= 360
    assert len(set(Counter(event["label"] for event in motor["events"]).values())) == 1


def test_no_problem_comes_twice():
    blocks = load_protocol("mental-tasks", {"rounds": 50}).plan(1).blocks
    assert len({block.scene.text for block in blocks if block.label == "arithmetic"}) == 50


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('protocol = "auditory-erp"\ntones = 0', "tones is 0, but must be a whole number from 1 to 10000"),
        ('protocol = "auditory-erp"\npitch = 440', "'pitch' is not a key. Did you mean pitch_hz?"),
        ('protocol = "auditory-erp"\njitter_s = 2.0', "Tones would overlap"),
        ('protocol = "auditory-erp"\nramp_ms = 60', "at most half of length_ms: 50"),
        ('protocol = "auditory-erp"\nlevel_db = nan', "level_db is nan"),
        ('protocol = "p300-speller"\nword = "CAFÉ"', "word is 'CAFÉ', but must be"),
        ('protocol = "motor-imagery"\ncursor_system = "gel"', "must be one of dry, wet"),
        ('protocol = "oddball"', "must be one of auditory-erp, settling"),
        ('protocol = ["ssvep"]', "must be one of auditory-erp, settling"),
        ("", "empty|protocol is missing"),
        ('protocol = "battery"\nparts = ["ssvp"]', "'ssvp' is neither a file nor one of"),
        ('protocol = "battery"\nparts = ["ssvep", "ssvep"]', "'ssvep' twice"),
        ('protocol = "battery"\nparts = ["mine.toml"]', "holds the battery"),
        ('protocol = "battery"\nparts = ["ssvep"]\n[ssvep]\nseated_s = -1', r"\[ssvep\]: seated_s is -1"),
        ('protocol = "battery"\nparts = ["ssvep"]\n[settling]\nduration_s = 9', "'settling' is not a key"),
    ],
)
def test_a_mistake_in_a_preset_names_its_file_its_key_and_what_is_allowed(wetdry, tmp_path, text, said):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    outcome = wetdry("protocol", tmp_path / "mine.toml", "--plan", "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert "mine.toml" in outcome.err
    assert re.search(said, outcome.err)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["ssvep", "--seed", "-1"], "The seed is -1"),
        (["ssvep", "--refresh", "75"], "nearest that it can show is 5.769 Hz"),
        (["ssvep", "--refresh", "0"], "No screen refreshes at 0 Hz"),
        (["framework-battery", "--set", "rounds=2"], "must be PART.KEY"),
        (["--plan"], "Name a protocol"),
    ],
)
def test_bad_flags_are_refused(wetdry, words, said):
    outcome = wetdry("protocol", *words)
    assert outcome.status == 2
    assert said in outcome.err


def test_a_labs_presets_are_listed_and_a_broken_one_is_named(wetdry, home):
    (home / "protocols").mkdir()
    (home / "protocols" / "broken.toml").write_text("protocol = 3")
    wetdry("protocol", "ssvep", "--set", "walking_s=0", "--save", home / "protocols" / "seated.toml")
    outcome = wetdry("protocol", "--json")
    assert {"name": "seated", "title": "seated", "duration_s": 65.0} in outcome.json["protocols"]
    assert "broken.toml" in outcome.err
    assert wetdry("protocol", "ssvep", "--save", home / "protocols" / "seated.toml").status == 2


def test_a_saved_battery_needs_none_of_the_files_that_it_came_from(tmp_path):
    (tmp_path / "few tones.toml").write_text('protocol = "auditory-erp"\ntones = 7')
    (tmp_path / "both.toml").write_text('protocol = "battery"\nparts = ["few tones.toml", "ssvep"]')
    battery = load_protocol(str(tmp_path / "both.toml"), {"ssvep.seated_s": "12,5"})
    save_protocol(tmp_path / "copy.toml", battery)
    (tmp_path / "few tones.toml").unlink()
    assert load_protocol(str(tmp_path / "copy.toml")).plan(3) == battery.plan(3)
    assert battery.plan(3).blocks[1].duration_s == 12.5
