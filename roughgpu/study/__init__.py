"""Study files, sampling, stores, statistics, calibration and reports."""
