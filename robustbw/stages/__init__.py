"""What every method for linear programmes in stages needs: a stage, its units, and its cuts."""
