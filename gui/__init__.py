"""The merit-gui desktop app: collect inputs, call the library, show.

main, window                the program and its window
design/, explore/, trial/   the three tabs; common/ is what they share
study_files                 New, Open and Save
help_menu, status_bar       the rest of the window
smoke_test                  a quick journey that shows an installation to work
"""
