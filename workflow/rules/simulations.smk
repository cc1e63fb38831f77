# The paper's simulation studies and those of the adaptive bound: one job a study.

from ssa.simulation.plan import plan

with plain_errors():
    PLAN = plan(config, workflow.configfiles[-1] if workflow.configfiles else None)


pathvars:
    simulations=f"results/{PLAN.name}",


wildcard_constraints:
    study="|".join(PLAN.studies),


rule simulate_study:
    input:
        matrix=lambda wildcards: PLAN.matrices[wildcards.study],
    output:
        table="<simulations>/studies/{study}.tsv",
    log:
        "<simulations>/logs/simulate_study/{study}.log",
    resources:
        mem_mb=lambda wildcards, attempt: 1000 * attempt,
        runtime=lambda wildcards, attempt: 60 * attempt,
    params:
        study=lambda wildcards: PLAN.studies[wildcards.study],
        code=code_of("simulate_study"),
    run:
        run_step("simulations.simulate_study", locals())


rule simulate_regions:
    output:
        table="<simulations>/regions.tsv",
        figure="<simulations>/regions.png",
    log:
        "<simulations>/logs/simulate_regions.log",
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        regions=PLAN.regions,
        code=code_of("simulate_regions"),
    run:
        run_step("simulations.simulate_regions", locals())


rule draw_simulated_study:
    input:
        table=rules.simulate_study.output.table,
    output:
        figure="<simulations>/figures/{study}.png",
    log:
        "<simulations>/logs/draw_simulated_study/{study}.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=5,
    params:
        title=lambda wildcards: PLAN.titles[wildcards.study],
        alpha=PLAN.alpha,
        code=code_of("draw_simulated_study"),
    run:
        run_step("simulations.draw_simulated_study", locals())


rule summarise_simulations:
    input:
        tables=expand(rules.simulate_study.output.table, study=PLAN.studies),
    output:
        tsv="<simulations>/summary.tsv",
        markdown="<simulations>/summary.md",
    log:
        "<simulations>/logs/summarise_simulations.log",
    localrule: True
    resources:
        mem_mb=500,
        runtime=5,
    params:
        titles=PLAN.titles,
        alpha=PLAN.alpha,
        code=code_of("summarise_simulations"),
    run:
        run_step("simulations.summarise_simulations", locals())


rule simulations:
    input:
        rules.summarise_simulations.output,
        rules.simulate_regions.output,
        expand(rules.draw_simulated_study.output, study=PLAN.studies),
    localrule: True


targets = rules.simulations.input
