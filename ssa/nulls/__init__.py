"""What an assay's statistics would look like if nothing responded. Start reading at `null.py`."""
