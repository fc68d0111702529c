"""What holds the data: archives, text encodings, Markdown and JSON."""
