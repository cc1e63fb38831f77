from ssa.pipeline.releases import hide_edits_to_lookup
from ssa.pipeline.workarounds import forget_lookup_without_sheet
from ssa.simulation.example_design import example_files, libraries


checkpoint look_up_samples:
    input:
        START_OF_RECORDS,
    output:
        lookup="<study>/work/samples.json",
    log:
        "<study>/logs/look_up_samples.log",
    retries: 0
    localrule: True
    params:
        digest=planner.lookup_digest,
    run:
        run_step("samples.look_up_samples", locals(), plan=planner.plan, **already_here())


forget_lookup_without_sheet(workflow, planner.plan, rules.look_up_samples.output.lookup)
hide_edits_to_lookup(rules.look_up_samples.rule)


rule samples:
    """Stop at the sample sheet, and print the design and the size of the download."""
    input:
        START_OF_RECORDS,
        lookup=lookup,
    log:
        "<study>/logs/samples.log",
    localrule: True
    run:
        print(run_step("samples.samples", locals(), study=planner.study, **downloads()))


rule build_environment:
    output:
        touch("<study>/work/environments/{name}"),
    log:
        "<study>/logs/build_environment/{name}.log",
    localrule: True
    conda:
        "../../envs/{name}.yaml"
    shell:
        "echo Built. >{log}"


if planner.plan.simulated:

    rule simulate_example:
        input:
            START_OF_RECORDS,
        output:
            sorted(
                {row["file"] for row in libraries(planner.plan.simulated)}
                | set(example_files(planner.plan.simulated).values())
            ),
        log:
            "<study>/logs/simulate_example.log",
        localrule: True
        params:
            seed=planner.plan.seed,
            code=code_of("simulate_example"),
        run:
            run_step("samples.simulate_example", locals(), folder=planner.plan.simulated)
