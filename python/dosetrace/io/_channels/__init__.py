"""What each channel holds, and in which unit."""
