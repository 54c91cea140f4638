"""The register of missing people (安否不明者), its published list, and reference lists."""
