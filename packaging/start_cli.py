from merit_db.cli.start import main  # type: ignore[import-not-found]

main()
