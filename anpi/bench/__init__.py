"""`anpi bench`: the real product over HTTP, each measure beside its baseline."""
