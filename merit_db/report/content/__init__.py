"""Each sentence and table once, as blocks that know no medium."""
