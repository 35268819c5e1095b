"""The seeded trials: one seed for each mode. docs/diagnosis.md has the rates over many more."""
import pixel_bus_model as model
import pytest
import rates

from programs import SANITIZED

FIRST_SEED = 1000


@pytest.mark.parametrize(
    "seed, name",
    [
        (800016, "fault, reversed"),  # no AV code is valid until the lane is turned round
        (800054, "fault, undersampled"),  # no AV code is left
        (800093, "fault, undersampled"),  # what is left hardly looks like video
        (800034, "no false alarm, photographs"),  # a thin upright line
        (800051, "no false alarm, patterns"),  # a pin is still in only one of two modes that fit
    ],
)
def test_hard_seeds(seed, name, tmp_path):
    outcomes = [passed for trial, passed in rates.run_seed(seed, tmp_path) if trial == name]
    assert outcomes and all(outcomes)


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
