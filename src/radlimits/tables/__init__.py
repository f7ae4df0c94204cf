"""Tables of samples: CSV, TSV, Excel and Parquet."""
