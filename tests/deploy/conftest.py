import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness import Machine  # noqa: E402


@pytest.fixture
def machine() -> Iterator[Machine]:
    # pytest's own folders are closed to the postgres user.
    machine = Machine(Path(tempfile.mkdtemp(prefix="medchain-deploy-", dir="/tmp")))
    yield machine
    machine.close()
