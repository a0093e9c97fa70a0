"""When the service decides, and what survives a stop."""

import signal
import sqlite3
import time
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from schemas.errors import InputError
from stream.store import decisions, tables
from stream.store.database import StoreUnavailable
from tests.service.running import Embedded, serve_process
from tests.support import PUBLISHED, as_csv, at, event, events_csv, week_of_records

TURBINES = [f"T{number:02}" for number in range(11)]
EVENTS = [*(event(-19, "installed", name) for name in TURBINES), event(0, "counted", quantity=6)]


def week(number, hot):
    return [week_of_records(name, number, hot=hot) for name in TURBINES]


def as_of(service):
    return service.items("forecasts")[0]["as_of"]


def test_it_decides_on_monday_and_not_for_records_of_the_running_week(service):
    service.now = at(0.5)
    service.post("events", EVENTS)
    service.now = at(0.99)
    service.post("records", week(0, hot=80))
    assert (as_of(service), service.alerts()) == ("2024-01-04T12:00:00Z", [])
    service.now = at(1)
    assert (as_of(service), service.alerts()) == ("2024-01-08T00:00:00Z", [("opened", 5)])


def test_late_records_revise_last_week_and_decide_anew(service):
    service.post("events", EVENTS)
    service.now = at(1, days=2)
    service.post("records", week(0, hot=80))
    assert (as_of(service), service.alerts()) == ("2024-01-10T00:00:00Z", [("opened", 5)])


def test_last_months_records_revise_their_week_and_raise_no_alert_for_the_past(service):
    service.post("records", week(0, hot=0))
    service.post("events", EVENTS)
    service.post("records", week(-4, hot=900))
    assert (service.items("weekly")[0]["exceeded"], service.alerts()) == (900, [])


def test_a_shortage_in_loaded_history_raises_no_alert(service):
    service.post("events", [*EVENTS, event(-10, "counted", quantity=0)])
    assert service.alerts() == []


@pytest.mark.parametrize("restart", [False, True])
def test_an_event_of_a_later_hour_has_its_decision_when_that_hour_comes(service, restart):
    service.post("events", [*EVENTS, event(1.1, "counted", quantity=4)])
    assert service.alerts() == []
    service.now = at(1.1)
    if restart:
        service.restart()
    assert service.alerts() == [("opened", 1)]


def test_voiding_a_failure_resolves_its_alert(service):
    service.post("events", [*EVENTS, event(0.5, "failed", "T01", quantity=3, id="x")])
    assert service.alerts() == [("opened", 2)]
    service.post("events", event(1, "voided", part=None, ref="x"))
    assert service.alerts() == [("resolved", 0)]


def test_a_restart_changes_nothing_and_the_alert_lives_on(service):
    service.post("records", week(0, hot=80))
    service.post("events", [*EVENTS, {"time": "never"}])
    before = service.everything()
    service.now = at(1.5)
    service.restart()
    assert service.everything() == before
    service.post("events", event(1.5, "ordered", quantity=2))
    (alert,) = service.items("alerts")
    assert (alert["alert"], alert["quantity"], alert["notify"]) == (before["alerts"][0]["alert"], 3, False)


def test_input_whose_decision_was_cut_off_is_decided_after_the_restart(service, monkeypatch):
    service.post("events", EVENTS)
    service.post("records", week(0, hot=80))
    with monkeypatch.context() as patch:

        def fail(*_):
            raise StoreUnavailable("The disk is full.")

        patch.setattr(decisions, "save_alerts", fail)
        assert service.http.get("/v1/alerts").status_code == 503
    service.restart()
    assert service.alerts() == [("opened", 5)]


def test_two_services_on_one_state_share_one_alert(service):
    other = Embedded(service.folder)
    try:
        service.post("events", EVENTS)
        other.post("records", week(0, hot=80))
        assert service.alerts() == other.alerts() == [("opened", 5)]
        other.post("events", event(1, "ordered", quantity=2))
        service.post("events", event(1, "ordered", quantity=1))
        assert service.alerts() == other.alerts() == [("updated", 2)]
    finally:
        other.stop()


def test_a_changed_configuration_decides_anew_and_drops_what_it_no_longer_plans(service):
    service.post("events", EVENTS)
    service.restart(PUBLISHED + "service_level = 0.9999")
    assert service.alerts() == [("opened", 2)]
    service.restart(PUBLISHED.replace("parts.gen", "parts.fan"))
    assert (service.alerts(), [each["part"] for each in service.items("forecasts")]) == ([("resolved", 0)], ["fan"])
    assert "unknown_part" in [note["code"] for note in service.items("notes")]


@pytest.mark.parametrize("changed", [PUBLISHED.replace("100", "90"), f'[scada]\ninterval = "1h"\n{PUBLISHED}'])
def test_counts_of_two_definitions_are_never_mixed(service, changed):
    service.post("records", week(0, hot=80))
    with pytest.raises(InputError, match="counts of hot were made with another definition"):
        service.restart(changed)


def test_the_migrations_give_the_tables_that_the_code_uses(service):
    with service.service.database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_database_from_a_newer_program_is_refused(service):
    service.stop()
    with closing(sqlite3.connect(service.folder / "sparecast.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = '999'")
    with pytest.raises(InputError, match="newer Sparecast"):
        service.restart()


def test_killed_after_record_500_and_sent_all_again_it_counts_1008(work):
    arguments = work.write("fleet.toml", PUBLISHED), "--state", work.folder / "state"
    with serve_process(*arguments) as (client, _):
        client.post("records", week_of_records("T1", 0, hot=80, slots=500))
    with serve_process(*arguments) as (client, process):
        assert client.items("weekly")[0]["valid"] == 500
        client.post("records", week_of_records("T1", 0, hot=80))
        assert [(each["valid"], each["exceeded"]) for each in client.items("weekly")] == [(1008, 80)]
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 0


def test_the_background_thread_decides_without_any_request(service):
    service.post("events", EVENTS)
    service.post("records", week(0, hot=80))
    with service.service.deciding(on_failure=lambda: None):
        for _ in range(300):
            with service.service.database.reading() as connection:
                if states := decisions.alert_states(connection):
                    break
            time.sleep(0.1)
    assert states["gen"].latest.quantity == 5


def test_send_names_the_file_and_line_of_what_is_rejected_here_or_there(service, work):
    service.post("events", event(0, "counted", quantity=9, id="c"))
    scada = work.write("scada.csv", as_csv(week_of_records("T1", 0, hot=80)) + "T1,never,1\n")
    events = work.write("log.csv", events_csv(event(-9, "faild", "T1"), event(0, "counted", quantity=1, id="c")))
    result = work.run(
        "send", work.write("f.toml", PUBLISHED), "--scada", scada, "--events", events, "--url", service.url
    )
    assert (result.code, "accepted 1,008 records and 0 events" in result.out) == (0, True)
    for where in ("scada.csv, line 1010: 'never'", "log.csv, line 2: The type", "log.csv, line 3: Conflict"):
        assert where in result.err


def test_send_uses_the_token_and_never_prints_it(service, work, monkeypatch):
    service.restart(token="s3cret")
    arguments = "send", work.write("f.toml", PUBLISHED), "--events", work.write("e.csv", events_csv(*EVENTS)), "--url"
    monkeypatch.setenv("SPARECAST_TOKEN", "wr0ng")
    refused = work.run(*arguments, service.url)
    assert (refused.code, "SPARECAST_TOKEN" in refused.err, "wr0ng" in refused.err) == (1, True, False)
    monkeypatch.setenv("SPARECAST_TOKEN", "s3cret")
    assert work.run(*arguments, service.url).code == 0


def test_serve_explains_a_busy_port_and_refuses_the_network_without_a_token(service, work):
    arguments = "serve", work.write("fleet.toml", PUBLISHED), "--state", work.folder / "other"
    busy = work.run(*arguments, "--port", service.url.rpartition(":")[2])
    assert (busy.code, "--port" in busy.err) == (1, True)
    exposed = work.run(*arguments, "--host", "0.0.0.0")
    assert (exposed.code, "SPARECAST_TOKEN" in exposed.err) == (2, True)
