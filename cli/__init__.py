"""The merit-lookup command: parse, call the library, print."""
