"""The file formats and tables that several problems read."""
