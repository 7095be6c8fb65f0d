"""What is written and read: CSV tables, run files and scripts."""
