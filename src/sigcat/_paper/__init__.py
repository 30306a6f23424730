"""The reproduction of the paper: its data, experiments, baselines and summaries."""
