"""The finder: a whole database as one workbook, with formulas that look a design up."""
