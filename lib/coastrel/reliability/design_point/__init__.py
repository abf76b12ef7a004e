"""The methods that search for design points: FORM, SORM and response surfaces."""
