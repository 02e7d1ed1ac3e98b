"""Playing a case to a real ME, as the MME of real eNBs."""
