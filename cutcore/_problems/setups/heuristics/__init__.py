"""The methods that find plans with few settings, and prove nothing."""
