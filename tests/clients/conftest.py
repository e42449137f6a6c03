import pytest

# pytest explains a failed assertion only in test files, unless told.
pytest.register_assert_rewrite("fhir_harness")
