"""The search for proofs, counterexamples and certificates. It proposes, and the core decides what is certified."""
