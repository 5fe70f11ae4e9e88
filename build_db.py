"""Build the database of designs. See ``python build_db.py --help``."""

if __name__ == "__main__":  # spawned workers import this file too
    from cli.build import main

    main()
