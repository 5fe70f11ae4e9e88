"""Excel workbooks.

book                   a sheet for each section of a document
page                   blocks on a printable sheet; columns shares out its width
grid, native_charts    the two things that are neither text nor a table
calculator             the Calculator sheet, with calculator_formulas
style, printing        the one style and the print settings
"""
