from ssa.models.formula_design import Formula


def two_conditions(conditions, treated, categories=None, numbers=None):
    """The Design of these samples' conditions, with each covariate's values in the same order."""
    (control,) = set(conditions.values()) - {treated}
    formula = Formula.of_conditions(treated, control, categories or (), numbers or ())
    columns = [*(categories or {}).values(), *(numbers or {}).values(), conditions.values()]
    rows = zip(*(map(str, column) for column in columns), strict=True)
    return formula.design(dict(zip(conditions, rows, strict=True)))
