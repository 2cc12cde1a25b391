"""What every layer needs: errors, feedback, threads, BLAS, staging and limits."""
