from ssa.simulation.example import write_example


def simulate_example(folder: str, seed: int) -> None:
    write_example(folder, seed)
