"""An experiment as CSV, a workbook or a data package. No SQL."""
