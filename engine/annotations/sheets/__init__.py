"""Tables of events, in delimited text and in workbooks."""
