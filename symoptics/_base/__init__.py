"""What is not physics: errors, warnings, progress, and the writing of files."""
