"""Running a notebook once for each row of a table, on this machine or on a Dask cluster."""
