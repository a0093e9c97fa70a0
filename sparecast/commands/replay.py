"""`replay`: files in; a table, data files and a report out."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from processors.findings import findings
from schemas.wording import counted, moment
from sparecast import terminal
from sparecast.advice import advice_for, other_alerts
from sparecast.progress import progress
from sparecast.report.page import History, Run, render_report
from stream.admission import latest_allowed
from stream.config_file import load_config
from stream.output_folder import output_folder
from stream.readers.files import ScadaFiles, read_event_files
from stream.replay import Replay
from stream.replay_files import ReplayFiles


def run(
    path: Path, scada: Sequence[str], events: Sequence[str], start: datetime | None, until: datetime | None, out: Path
) -> None:
    config = load_config(path)
    latest = latest_allowed()
    records = ScadaFiles(scada, config)
    replay = Replay(config)
    receipt = replay.add_events(read_event_files(events, config, latest))
    with output_folder(out) as folder:
        files = ReplayFiles(folder)
        files.add_rejections(receipt.rejections)
        with progress("Reading records", shown=bool(scada)) as advance:
            for read in records.read(latest):
                replay.add_records(read.batch)
                files.add_rejections(read.rejections)
                advance(read.progress)
        start, until = replay.period(start, until, files.first_rejections)
        history = History()
        with progress("Deciding") as advance:
            for now, outcome, reported in replay.decisions(start, until):
                files.add_decision(outcome, reported)
                history.add(outcome)
                advance((now - start) / (until - start) if until > start else 1.0)
        planner = replay.planner
        notes = [*records.notes, *receipt.notes, *findings(planner, until)]
        files.write_weekly(planner.weekly)
        files.write_notes(notes)
        summary = (
            f"{counted(replay.records, 'record')} of {counted(len(planner.weekly.rows), 'asset')} and "
            f"{counted(receipt.accepted, 'event')}, decided from {moment(start)} to {moment(until)} UTC."
        )
        report = Run(until, notes, files.rejected, files.first_rejections, summary, history)
        folder.text("report.html").write(render_report(planner, report))
    terminal.say(summary)
    terminal.show_notes(notes, f"{out / 'notes.csv'} lists all")
    terminal.show_rejections(files.first_rejections[:3], files.rejected, f"{out / 'rejected.csv'} lists all")
    terminal.show_advice([advice_for(each, config) for each in outcome.assessments])
    for alert in other_alerts(planner):
        terminal.say(f"Alert of {moment(alert.time)}: {alert.reason}")
    terminal.say(f"\nReport: {out / 'report.html'}")
