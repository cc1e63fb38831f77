"""Each figure's caption."""
