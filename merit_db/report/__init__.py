"""Results as words, tables and pictures.

content/     each sentence and table once, in no medium
render/      one module for each medium, with no sentences of its own
export       writes the appendix to a file
presenter    shows a result in Python
"""
