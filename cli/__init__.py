"""The merit-lookup command: parse, call the library, print.

main                               which options each command takes
options, option, data_options      the options and their help
reading, data_files                from the options given to the library's inputs
planning, running, installation    the commands
console                            printing, progress and the exit status
build                              the command behind build_db.py
"""
