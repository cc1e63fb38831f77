import os
import sys

from snakemake.logging import logger

from ssa.pipeline.closing import LAUNCHED, closing_text
from ssa.pipeline.failures import Failures
from ssa.pipeline.programs import require_programs
from ssa.pipeline.workarounds import drop_default_rate_limit

failures = Failures()


onstart:
    logger.addHandler(failures)
    limit_memory(workflow)
    drop_default_rate_limit(workflow)
    planned = {job.rule.name for job in workflow.dag.needrun_jobs()}
    if "look_up_samples" in planned and set(workflow.dag_settings.targets) != {"samples"}:
        planned |= planner.likely_rules()
    if not USES_CONDA:
        with plain_errors():
            require_programs(planned)


onsuccess:
    whole = set(workflow.dag_settings.targets) <= {"all", "default"}
    cut_short = workflow.dag_settings.until or workflow.dag_settings.omit_from
    if whole and not cut_short and LAUNCHED not in os.environ:
        print(closing_text(planner.config.results))


onerror:
    if LAUNCHED not in os.environ:
        print(f"\n{failures.explain()[0]}", file=sys.stderr)
