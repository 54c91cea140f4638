"""`anpi bench --missing`: the register of missing people, and reference lists."""
