from ssa.simulation.charts import draw_study


def draw_simulated_study(table: str, title: str, alpha: float, figure: str) -> None:
    draw_study(table, title, alpha, figure)
