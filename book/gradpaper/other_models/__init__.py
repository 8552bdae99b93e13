"""The method of the paper on rules that it does not study."""
