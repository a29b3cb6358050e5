"""Tables in users' files: their encodings, cells, headings and units."""
