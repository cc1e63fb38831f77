from tests.cli.conftest import command  # noqa: F401
from tests.report.conftest import days, two_of_three  # noqa: F401
