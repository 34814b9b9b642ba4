"""The C kernels and their binding. Only loops over bases and bytes live here."""
