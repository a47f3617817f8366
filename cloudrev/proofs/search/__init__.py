"""The search for proofs, counterexamples and certificates. It only proposes, and the core checks."""
