"""The book's runner, pages, worksheets and chapters."""
