import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of outside test data: coconut/, nl-samples/ and papers/."""
    if not os.environ.get("GALBB_DATA"):
        pytest.skip("GALBB_DATA is not set")
    return Path(os.environ["GALBB_DATA"]).resolve()
