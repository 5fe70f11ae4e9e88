"""The Run the trial tab."""
