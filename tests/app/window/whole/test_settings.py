import shutil
from pathlib import Path

from PySide6.QtWidgets import QMenu

from app.settings import Settings
from app.window.bench.lab_setups import LabSetupMenu
from processing.channels.pairs import Pair
from processing.contact.limits import ContactLimits
from processing.stream import Channel, Kind

FORMATS = Path(__file__).parents[3] / "formats"


def test_settings_of_format_1_are_read_whole(user, home):
    user.leave()
    user.window = None
    shutil.copy(FORMATS / "settings-1.json", home / "settings.json")
    user.restart()
    window = user.window
    dry, wet = (control.choice for control in window.devices.controls.values())
    assert (dry.scheme, dry.target, dry.ohm_per_uv) == ("dsi-streamer", "127.0.0.1:8844", 5000.0)
    assert (wet.scheme, wet.settings) == ("sim", {"seed": 7})
    assert (wet.montage, wet.own_labels) == ((Channel("Cz gel", Kind.WET),), ("1",))
    assert window.devices.limits == ContactLimits(500.0, 5.0)
    assert window.context.chosen_pairs == (Pair("Cz", "Cz", "[Cz gel]"),)
    assert window.recording.details.wet_electrodes == "Gel cups"
    assert (window.files.recent, window.context.recordings_folder) == ([Path("a.h5")], Path("eeg"))
    assert [setup.name for setup in window.findChild(LabSetupMenu).setups] == ["Room 2"]


def test_a_lab_setup_brings_back_both_amplifiers(user):
    user.choose_device("dry", "cyton", "COM7")
    user.window.devices.set_limits(ContactLimits(250.0, 5.0))
    user.window.findChild(LabSetupMenu).save("R&D")
    user.choose_device("dry", "sim")
    user.window.devices.set_limits(ContactLimits())
    user.restart()
    menu = user.window.findChild(LabSetupMenu)
    menu.aboutToShow.emit()
    assert menu.actions()[0].text() == "R&&D"
    menu.actions()[0].trigger()
    panel = user.window.devices.controls["dry"].panel
    assert (panel.scheme, panel.target, user.window.devices.limits.dry_kohm) == ("cyton", "COM7", 250.0)


def test_damaged_settings_are_set_aside_and_unknown_keys_kept(home):
    (home / "settings.json").write_text('{"recent": [')
    assert "could not be read" in Settings().problem
    assert (home / "settings.damaged.json").read_text() == '{"recent": ['
    (home / "settings.json").write_text('{"from_a_later_version": 1}')
    Settings().set("look", "dark")
    assert Settings().get("from_a_later_version") == 1


def test_no_two_menu_entries_share_a_key(user):
    menus = user.window.menuBar().findChildren(QMenu)
    shortcuts = [a.shortcut().toString() for menu in menus for a in menu.actions() if a.shortcut().count()]
    assert "Ctrl+R" in shortcuts and len(shortcuts) == len(set(shortcuts))
    for menu in menus:
        letters = [a.text().partition("&")[2][:1].lower() for a in menu.actions() if "&" in a.text()]
        assert len(letters) == len(set(letters)), menu.title()
