"""What a model predicts for a treatment, and how observed series lie against it. Pure."""
