"""What is made of a study: statistics, sensitivities, fits, exports and reports."""
