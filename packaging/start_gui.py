from merit_db.gui.main import main  # type: ignore[import-not-found]

main()
