"""Pick lists as CSV and XLSX, in which a user's text is never run as a formula."""

from jobprp_milp.reports.sheets.delimited import as_text, csv_text

__all__ = ["as_text", "csv_text"]
