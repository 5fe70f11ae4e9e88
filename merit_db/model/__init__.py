"""What a trial is: inputs and results, with no numpy and no files."""
