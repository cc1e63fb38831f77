import os
import sys

from snakemake.logging import logger

from ssa.pipeline.closing import FOR_TERMINAL, LAUNCHED, closing_text
from ssa.pipeline.earlier_results import set_aside_outdated
from ssa.pipeline.failures import Failures
from ssa.pipeline.workarounds import finish_other_samples
from ssa.reads.programs import faults_of_programs, require_programs
from ssa.report.ownership import discard_if_replaced, whereabouts

RESULTS = Path(planner.plan.results)
failures = Failures()


onstart:
    logger.addHandler(finish_other_samples(workflow, failures))
    jobs = list(workflow.dag.needrun_jobs())
    set_aside_outdated(workflow, RESULTS)
    planned = {job.rule.name for job in jobs}
    if "look_up_samples" in planned and not stops_at_sheet():
        planned |= planner.likely_rules()
    if planner.trim and any(name.startswith("align_with") for name in planned):
        planned.add("trim")
    runs = {job.wildcards.run for job in jobs if job.rule.name == "download_run"}
    if runs and any(run.accession in runs and not run.files for run in planner.run_downloads):
        planned.add("from_sra")
    if not USES_CONDA:
        with plain_errors():
            require_programs(planned)
        for fault in faults_of_programs(planned):
            logger.warning(f"warning: {fault}", extra={FOR_TERMINAL: True})


onsuccess:
    discard_if_replaced(RESULTS)
    whole = set(workflow.dag_settings.targets) <= {"all", "default"}
    cut_short = workflow.dag_settings.until or workflow.dag_settings.omit_from
    if whole and not cut_short and LAUNCHED not in os.environ:
        print(closing_text(planner.plan.results))


onerror:
    if LAUNCHED not in os.environ:
        print(f"\n{failures.explain()[0]}{whereabouts(RESULTS)}", file=sys.stderr)
