"""The methods that sample: Monte Carlo, importance sampling and subset simulation."""
