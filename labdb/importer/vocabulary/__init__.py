"""What the words in a header suggest. They only propose a role; the data must bear it out."""
