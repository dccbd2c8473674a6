import pytest

from app.window.files.importing.dialog import ImportDialog
from processing.channels.pairs import Pair
from widgets.pairs_dialog import PairsDialog


def test_a_real_dry_and_wet_visual_erp_by_way_of_the_import_dialog(user, data):
    user.window.open_paths([data / "wetdry" / f"vep_{kind}.mat" for kind in ("dry", "wet")])
    user.wait(lambda: user.window.findChild(ImportDialog))
    dialog = user.window.findChild(ImportDialog)
    for card in dialog.cards:
        markers = card.path.with_name(f"{card.path.stem}_markers.txt")
        answers = {"rate_hz": "250", "labels": "Fp1,Fp2,C3,C4,P7,Cz,O1,O2", "markers": markers}
        for key, text in answers.items():
            card.questions.texts[key].setText(str(text))
        card.questions.lists["unit"].setCurrentText("µV")
    user.wait(lambda: all(card.session and card.session.events for card in dialog.cards))
    dialog.accept()
    user.wait(lambda: user.window.step == "Analysis")
    tab = user.window.tab("Analysis")
    assert tab.preset.name == "visual-erp"
    user.click(tab.panel.pairs_button)
    tab.findChild(PairsDialog).show_pairs([Pair("O2", "O2", "O2")])
    tab.findChild(PairsDialog).accept()
    (pair,) = user.result().pairs
    assert (pair.dry.epochs_kept, pair.wet.epochs_kept, pair.r) == (238, 212, pytest.approx(0.69, abs=0.005))
    shown = [[str(cell) for cell in row] for row in tab.view.numbers.shown.rows]
    assert {"-5.65", "116.0"} <= set(shown[0]) and {"-5.54", "124.0"} <= set(shown[1])
    user.window.context.document.open(None)  # Or closing would ask to save the pairs.


def test_a_real_headset_file_gives_a_settling_time_and_replays_with_a_contact_index(user, data):
    path = data / "dsi_csv" / "dsi24_v1.08.120_raw.csv"
    assert user.open(path).preset.name == "settling"
    assert not any("listed as dry" in warning for warning in user.result().warnings)
    assert all(pair.dry.settling_s is not None for pair in user.result().pairs)
    contact = user.window.show_step("Impedance").panels["dry"]
    user.click(user.choose_device("dry", "replay", str(path)).connect_button)
    user.wait(lambda: "not ohms" in contact.advice.text())
    assert "Ω" not in contact.summary.text()


def test_electrodes_of_no_stated_kind_are_not_called_dry_without_a_word(user, data):
    tab = user.open(data / "alpha" / "physionet_64ch_eyes_closed.edf")
    user.result()
    assert "does not say whether its electrodes are dry or wet" in tab.view.sheet.warnings[0]
