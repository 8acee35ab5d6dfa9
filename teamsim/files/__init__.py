"""Text, tables and numbers from users' files; safe writing; the binary codec. It knows no problem."""
