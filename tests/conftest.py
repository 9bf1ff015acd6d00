import os

import pytest

from kato_form.form import resources

# The tests already run side by side, and threads in BLAS would only fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# These test FORM's threads and processes. The rest are quicker on one core each.
ON_ALL_CORES = ("runner", "cluster", "paper", "test_references.py", "test_costs.py")
usable_cores = resources.usable_cores


def pytest_runtest_setup(item):
    is_parallel = {item.path.name, item.path.parent.name} & {*ON_ALL_CORES}
    resources.usable_cores = usable_cores if is_parallel else lambda: 1


@pytest.fixture(autouse=True, scope="session")
def private_user_folders(tmp_path_factory):
    """Keep the tests away from the user's own saved results and configuration."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
            patch.setenv(name, str(tmp_path_factory.mktemp("user")))
        yield


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where every tool is meant to be installed, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("KATO_FORM_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"KATO_FORM_NO_SKIPS is set, but: {report.longrepr[-1]}"
    return report
