"""What the runs show: their statistics, the published figures beside them, and a verdict on each claim."""
