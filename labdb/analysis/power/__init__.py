"""Planning by simulation: how often a design answers its question, and what it costs."""
