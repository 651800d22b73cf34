"""SEG-Y and SU files, through segyio. `fields` says where in the headers each value lies.

Reading (`reading`):

1. `layout` tells SEG-Y from SU, finds the byte order, and checks that the file is whole.
2. `file` opens it, works out its vertical axis, and reads header words and traces.
3. `headers` turns the header words into a geometry table. `tfile` does so for traces that sfsegyread has read.
4. `cube` puts the traces on regular axes where that is wanted, and `map_axes` turns line numbers into x and y.

Writing (`writing`):

1. `header_words` turns a geometry table, or the axes of a volume, into trace headers.
2. `axes_text` keeps the exact axes in the textual header, from which reading restores them.
"""
