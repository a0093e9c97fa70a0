import pytest

from tests.faults.run import OTHER_FAULTS, PLANTED, Plant

pytestmark = pytest.mark.services


def test_counts_and_alerts_are_exact_after_every_kind_of_fault(kafka, postgres, tmp_path):
    summary = Plant(kafka, postgres, tmp_path, seed=1).run(6, OTHER_FAULTS)
    assert summary["shortages"] > 10


def test_the_run_fails_when_a_batch_is_acknowledged_before_its_commit(kafka, postgres, tmp_path):
    with pytest.raises(AssertionError, match="stored counts are wrong"):
        Plant(kafka, postgres, tmp_path, seed=1, program=PLANTED).run(5, ())
