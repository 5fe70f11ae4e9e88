"""The users' files.

study_file     reads and writes a study; study_migrations brings older formats up to date
trial_data/    reads counts from a trial's data
study_data     the same for a design whose doses have labels
"""
