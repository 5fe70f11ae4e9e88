"""What every layer needs, and nothing about trials.

errors       what the library raises
checks       checks on single values
wording      numbers and lists as words
progress     progress and cancellation
writing      writing a file safely; permissions keeps those of the file that it replaces
shipped      the data files in the package
startup      what both programs do first
version      the numbers of the release and of the engine
"""
