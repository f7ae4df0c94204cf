"""What is shown of the result of one sample, as display elements."""
