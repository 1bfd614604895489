"""Every private or undocumented part of a library that we rely on, and why.

After raising a bound in pyproject.toml, a failure here says which of them has gone.
"""

import inspect
import subprocess
import sys
from importlib.resources import files
from pkgutil import resolve_name

import pytest

PRIVATE_NAMES = {
    "great_expectations.execution_engine:PandasExecutionEngine.resolve_metrics": "A gate's pass.",
    "great_expectations.execution_engine.pandas_execution_engine:HASH_THRESHOLD": "No hashing.",
    "great_expectations.expectations.expectation:Expectation._validate": "A verdict, no report.",
    "great_expectations.expectations.registry:get_expectation_impl": "Rules name their class.",
    "great_expectations.util:camel_to_snake": "The register's spelling of a class.",
    "great_expectations.validator.validation_graph:ValidationGraph": "Metrics are planned once.",
    "highspy:Highs.resetGlobalScheduler": "Solves with other thread counts.",
    "numba.core.cpu:CPUTargetOptions._nrt": "Kernels count no references.",
    "numba.core.cpu:CPUTargetOptions.forceinline": "A kernel's helpers are inlined.",
    "numba.core.cpu:CPUTargetOptions.no_cfunc_wrapper": "Kernels compile faster.",
    "numba.core.cpu:CPUTargetOptions.no_cpython_wrapper": "Helpers compile faster.",
    "prefect.events.worker:EventsWorker.drain_all": "Events are sent before a server stops.",
    "prefect.logging.configuration:ensure_logging_setup": "The console's handler is muted.",
    "prefect.logging.handlers:APILogWorker.drain_all": "Logs are sent before a server stops.",
    "prefect.server.api.server:create_app": "The server runs on a socket that we have opened.",
    "prefect.utilities.timeout:timeout": "The time limit depends on the run's period.",
    "prefect.workers.process:ProcessWorker.__dispatch_key__": "Our worker has its own name.",
    "prefect.workers.process:ProcessWorker._get_scheduled_flow_runs": "The live run goes first.",
    "pyomo.repn.plugins.standard_form:LinearStandardFormCompiler": "Models become matrices.",
}
PRIVATE_VARIABLES = {
    "PREFECT__SERVER_EPHEMERAL": "A temporary server has no UI, and schedules nothing.",
    "PREFECT__SERVER_FINAL": "The server does not keep what a reload would need.",
}

NO_CACHE_FOLDER = """
import importlib, pkgutil
import numba
from numba.core import caching
import gridclock.solvers

def refuse(locator):
    raise PermissionError("Read-only file system")

caching._CacheLocator.ensure_cache_path = refuse
for module in pkgutil.walk_packages(gridclock.solvers.__path__, "gridclock.solvers."):
    importlib.import_module(module.name)
from gridclock.solvers.compiling import compiled
from gridclock.solvers.filtering import steps

def double(x):
    return 2 * x

steps.compiled_steps()
try:
    numba.njit(cache=True)(double)
except RuntimeError:
    print(compiled(double)(21))
"""


@pytest.mark.parametrize("name", PRIVATE_NAMES)
def test_a_private_name_is_still_there(name):
    assert resolve_name(name) is not None


@pytest.mark.parametrize("name", PRIVATE_VARIABLES)
def test_prefect_s_server_still_reads_a_private_variable(name):
    assert name in inspect.getsource(resolve_name("prefect.server.api.server:create_app"))


def test_plotly_still_holds_the_script_that_the_report_embeds():
    assert (files("plotly") / "package_data" / "plotly.min.js").is_file()


@pytest.mark.slow
def test_every_kernel_does_without_a_folder_for_its_cache(tmp_path):
    (tmp_path / "no_cache.py").write_text(NO_CACHE_FOLDER)
    command = [sys.executable, tmp_path / "no_cache.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("42\n", "")
