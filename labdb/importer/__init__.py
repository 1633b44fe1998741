"""From a file to censuses, with no SQL. `reading` runs the steps, and each step has a folder.

source/      bytes to sheets
cells/       text to cells, and a cell to a number or a date
vocabulary/  what the words in a header suggest
table/       a sheet to columns under their headers
plan/        what each column is for: proposed by the headers, and tested against the data
rows/        the table, read by the plan, as one row a census
"""
