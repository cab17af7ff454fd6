"""Material properties and laws as the solvers take them, and the library of material files."""
