"""Tables that people make: CSV files, Excel workbooks and pasted rows."""
