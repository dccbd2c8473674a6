"""An ERP result laid out: figures, tables, the finding and the methods paragraph."""

from processing.analyses.erp.figures import averages_page, pages
from processing.analyses.erp.results import ErpPair, ErpResult, Stimuli
from processing.analyses.erp.tables import grids, measures
from processing.evoked import wording
from processing.evoked.method import range_text
from processing.evoked.selection import describe_choice
from processing.head_maps import head_map_pages
from processing.sheet import Measure, Number, Sheet

_TITLE = "Event-related potentials"
_MOST_NAMED = 4
_MAPPED = ("r", "snr", "negative_uv", "positive_uv", "kept_percent")


def lay_out(result: ErpResult) -> Sheet:
    figures = _measures(result)
    heads = head_map_pages([measure for measure in figures if measure.key in _MAPPED])
    return Sheet(_TITLE, (*pages(result), *heads), grids(result), figures, _finding(result), _methods(result))


def lay_out_for_study(result: ErpResult) -> Sheet:
    return Sheet(_TITLE, (averages_page(result),), measures=_measures(result), methods=_methods(result))


def _measures(result: ErpResult) -> tuple[Measure, ...]:
    return tuple(measure for pair in result.pairs for measure in measures(pair, result.parameters))


def _finding(result: ErpResult) -> str:
    r_of = {pair: pair.r for pair in result.pairs if pair.r is not None}
    if not r_of:
        return "No pair has both a dry and a wet average to correlate."
    if len(r_of) <= _MOST_NAMED:
        found = "; ".join(f"{_r_text(pair)} for {pair.name}" for pair in r_of)
    else:
        low, *_, high = sorted(r_of, key=r_of.__getitem__)
        found = f"r = {Number(low.r, 3)} ({low.name}) to {Number(high.r, 3)} ({high.name})"
    apart = not any(pair.shared_trials for pair in r_of)
    return (
        f"The dry and wet averages correlate at {found}."
        + " The two systems did not record the same trials, as far as their files show." * apart
    )


def _r_text(pair: ErpPair) -> str:
    interval = f" (95 % interval {wording.interval_text(pair.r_interval, 3)})" if pair.r_interval else ""
    return f"r = {Number(pair.r, 3)}{interval}"


def _methods(result: ErpResult) -> str:
    method = result.parameters
    stimuli: Stimuli = result.overall
    span = f"from {range_text(method.correlate_ms)} ms" if method.correlate_ms else "over the whole epoch"
    compared = f"The wet average was brought to the dry rate, and Pearson's r was taken {span}."
    sentences = [
        wording.filter_sentence(method),
        wording.epoch_sentences(method, describe_choice(stimuli.events, stimuli.trigger_bits)),
        *(
            f"Epochs of '{name}' were cut {ms:.1f} ms later, as its signal lags its trigger line."
            for name, ms in stimuli.delays_ms.items()
        ),
        compared if any(pair.r is not None for pair in result.pairs) else "",
        f"SNR is the amplitude from {method.negative_name} (least, {range_text(method.negative_ms)} ms) "
        f"to {method.positive_name} (greatest, {range_text(method.positive_ms)} ms) over the RMS of the "
        f"average before {method.noise_until_ms:g} ms.",
        wording.interval_sentence(method),
    ]
    return " ".join(filter(None, sentences))
