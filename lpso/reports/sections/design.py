"""A design's report: the gain, the search's history, what each part is worth, and the audit."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from lpso.errors import counted
from lpso.reports.document import Entry, Figure, Finding, Paragraph, Section, Table, Value
from lpso.reports.figures.effects import draw_overall
from lpso.reports.figures.search import draw_history
from lpso.reports.sections.ablation import estimate_entries
from lpso.reports.wording import listing
from lpso.studies.ablation.effects import Effect
from lpso.studies.design.record import DesignRecord
from lpso.studies.statistics import ALPHA
from lpso.studies.storage.results import Results
from lpso.studies.tuning.gain import HeldOut, held_out

_SCORES = {"ranks": "chance to beat the start", "targets": "share of targets"}
_GAINS = {"ranks": "share of the pairs of runs won", "targets": "share of targets reached"}
_UNIT = "runs lost less runs won"
_MOST_DRAWN = 20
_MOST_NAMED = 5


def opening(results: Results) -> tuple[Finding, list[Section]]:
    record = DesignRecord.from_about(results.about)
    compared = held_out(results, record.measure)
    sections = [
        _gain(record, compared),
        _history(record),
        _effects(
            "Importance of each choice",
            "choices",
            f"Each row undoes one difference from {record.grew_from}.",
            record.choices,
            record,
        ),
        _effects(
            "Ablation", "knock-outs", "Each row knocks one part out.", record.knock_outs, record
        ),
        Section("Audit for shift", [_shift(record)]),
    ]
    if results.missing:
        return Finding("The last comparison of the design is not finished"), sections[1:]
    return _finding(record, compared, results), sections


def _finding(record: DesignRecord, compared: HeldOut, results: Results) -> Finding:
    gain, start = compared.gain, record.start
    where = f"on the {'test' if record.is_tested else 'training'} problems"
    if gain.p >= ALPHA:
        headline = f"No gain: the designed recipe is not clearly better than {start} {where}"
    elif gain.size < 0:
        headline = f"No gain: the designed recipe is worse than {start} {where}"
    else:
        headline = f"The designed recipe is better than {start} {where}"
    points = [
        f"Its {_GAINS[record.measure]} is {compared.after:.3f}, against {compared.before:.3f}."
        f" The gain is {gain.size:+z.3f}, with a 95% interval from {gain.low:+z.3f} to"
        f" {gain.high:+z.3f}."
    ]
    if not record.is_tested:
        points.append("There were no test problems, so this may overstate the gain on new ones.")
    points += [*_new_start(record), *_doubts(record, results)]
    return Finding(headline, [*points, *([record.shift["verdict"]] if record.shift else [])])


def _doubts(record: DesignRecord, results: Results) -> Iterator[str]:
    if record.is_blind:
        yield "On each training problem all runs had the same score, so nothing could be learned."
    elif len(record.trials) == 1:
        yield "There was no time to try any candidate, so give the design more time."
    elif len(record.leaders) == 1:
        tried = counted(len(record.trials) - 1, "candidate")
        yield f"Of {tried}, none was clearly better than {record.start}."
    if lost := int(np.sum(results.errors[0] == np.inf)):
        yield f"In {counted(lost, 'run')}, the designed recipe found no feasible point."
    helpful = [e for e in record.knock_outs if e.overall.size < 0 and e.overall.p < ALPHA]
    if best := min(helpful, key=lambda effect: effect.overall.size, default=None):
        yield f"Its ablation shows a further gain from {best.edit}, so a longer search should pay."
    for name, fault in list(record.unfit.items())[:_MOST_NAMED]:
        yield f"The starting recipe {name} was left out, as it {fault}."
    if (others := len(record.unfit) - _MOST_NAMED) > 0:
        yield f"So were {counted(others, 'other')}."


def _gain(record: DesignRecord, compared: HeldOut) -> Section:
    gain = compared.gain
    figures = [Entry(each, f"{each:.3f}") for each in (compared.before, compared.after)]
    caption = (
        f"The {_GAINS[record.measure]} on the {'test' if record.is_tested else 'training'}"
        " problems, with seeds that the search did not use, and the gain with its 95% interval."
    )
    entries = [Entry(entry.value, entry.text) for entry in estimate_entries(gain)]
    columns = ["start", "designed", "gain", "from", "to", "p"]
    return Section("Gain", [Table("gain", caption, columns, [[*figures, *entries]])])


def _history(record: DesignRecord) -> Section:
    unit, numbers = _SCORES[record.measure], [leader[0] for leader in record.leaders]
    faults = [f"{count:,} {word}" for word, count in record.faults.items()]
    among = f", the best of {record.starts} recipes" * (record.starts > 1)
    dropped = f" ({', '.join(faults)})" * bool(faults)
    summary = (
        f"The search began from {record.start}{among}.{_other_starts(record)}"
        f" It tried {counted(len(record.trials) - 1, 'candidate')}{dropped}."
        f" The last leader had {record.parts[0]} components, and pruning left {record.parts[1]}."
    )
    caption = (
        "The score of each candidate on the training problems. A larger dot made more runs. The"
        " line follows the leader. Its scores are a little high, since they helped to choose it."
    )
    rows: list[list[Entry | Value]] = [
        [number, Entry(score, f"{score:.3f}"), runs, change or record.start]
        for number, change, score, runs in record.leaders
    ]
    columns = ["trial", "score", "runs", "change"]
    blocks: list[str | Figure | Table] = [
        summary,
        Figure("history", caption, partial(draw_history, record.trials, numbers, unit)),
        Table("leaders", "The candidates that took the lead.", columns, rows, True, True),
    ]
    if record.cuts:
        cuts = [[cut] for cut in record.cuts]
        blocks.append(Table("pruned", "What pruning changed.", ["change"], cuts, folded=True))
    if record.skipped:
        caption = "Changes whose effects were not measured."
        blocks.append(Table("skipped", caption, ["change", "why"], record.skipped, True, True))
    return Section("History of the search", blocks)


def _other_starts(record: DesignRecord) -> str:
    tried = f" It also tried to improve {listing(record.rivals, _MOST_NAMED)}."
    return " ".join([tried * bool(record.rivals), *_new_start(record)])


def _new_start(record: DesignRecord) -> list[str]:
    words = f"The result grew from {record.grew_from}, which overtook {record.start} in the search."
    return [words] * (record.grew_from != record.start)


def _effects(
    title: str, name: str, question: str, found: Sequence[Effect], record: DesignRecord
) -> Section:
    if not found:
        return Section(title, ["No such change was measured."])
    found = sorted(found, key=lambda effect: effect.harm, reverse=True)
    caption = (
        f"{question} The effect is the share of {record.effect_runs} pairs of runs that are then"
        " lost, less the share that are won, on new seeds of the training problems. Intervals are"
        " at 95%, and p-values have Holm's correction."
    )
    rows: list[list[Entry | Value]] = [
        [effect.label, *estimate_entries(effect.overall), effect.edit] for effect in found
    ]
    table = Table(
        name, caption, ["change", "effect", "from", "to", "p", "edit"], rows, stacked=True
    )
    shown = f" The first {_MOST_DRAWN} are shown." * (len(found) > _MOST_DRAWN)
    draw = partial(draw_overall, found[:_MOST_DRAWN], _UNIT)
    return Section(title, [Figure(name, caption + shown, draw), table])


def _shift(record: DesignRecord) -> str:
    if not (shift := record.shift):
        return "There is no audit, since the problems have no real or integer variables."
    return (
        f"{shift['verdict']} This is the first check of an audit, in {shift['dim']} dimensions with"
        f" {shift['runs']} runs of {shift['budget']:,} evaluations. For the others, run lpso audit."
    )


def methods(results: Results) -> Paragraph:
    record = DesignRecord.from_about(results.about)
    limits = f" It left out the kinds {listing(record.without, 30)}." * bool(record.without)
    limits += f" It kept {listing(record.keep, 30)} as in {record.grew_from}." * bool(record.keep)
    return [
        f"We designed a recipe with lpso design and the seed {record.seed}, on"
        f" {counted(len(record.training), 'training problem')}: {listing(record.training, 6)}."
        f" The search began from {record.start}, and raced"
        f" {counted(len(record.trials) - 1, 'candidate')} by their {record.measure}."
        f"{_other_starts(record)}{limits}"
        f" With the pruning of the result and its ablation, it made {record.runs:,} runs."
    ]
