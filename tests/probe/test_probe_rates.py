"""The seeded trials: one seed for each mode. docs/diagnosis.md has the rates over many more."""
import pixel_bus_model as model
import pytest
import rates

from programs import SANITIZED

FIRST_SEED = 1000


@pytest.mark.skipif(SANITIZED, reason="the rates are the same, and take minutes")
def test_modes_and_faults_are_found_with_no_false_alarm(tmp_path):
    passes, totals, failures = rates.tally(range(FIRST_SEED, FIRST_SEED + len(model.all_modes())), tmp_path)

    def rate(prefix):
        return sum(passes[name] for name in totals if name.startswith(prefix)) / sum(
            totals[name] for name in totals if name.startswith(prefix)
        )

    assert rate("mode,") >= 0.95, failures
    assert rate("fault,") >= 0.95, failures
    assert rate("wiring, right or") >= 0.95, failures
    assert rate("no ") == 1, failures
