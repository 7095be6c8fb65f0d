"""What the program needs from the machine: files, folders, errors, the log and cancelling."""
