from merit_db.cli.main import main  # type: ignore[import-not-found]

main()
