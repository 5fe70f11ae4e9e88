"""The guided import. Its one state is the library's options, which every control sets."""
