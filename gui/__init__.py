"""The merit-gui desktop app: collect inputs, call the library, show."""
