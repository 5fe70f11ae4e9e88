"""Each sentence and table, written once for the terminal, the window and the workbook."""
