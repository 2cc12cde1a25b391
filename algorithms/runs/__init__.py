"""One file for each algorithm, which offers `run(job)`."""
