"""What the finite-fault methods share: measures of slip, cross-validation and the verdict."""
