"""Material properties as the solvers take them, and the library of material files."""
